package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Disk is the files of the process, by any path that the system takes. The path "-" is standard input.
type Disk struct{}

// Open opens a file or a folder.
func (Disk) Open(name string) (fs.File, error) {
	if name == "-" {
		return keptOpen{os.Stdin}, nil
	}
	return os.Open(name)
}

// Stat does not open the file, which for a named pipe would wait for its writer.
func (Disk) Stat(name string) (fs.FileInfo, error) { return os.Stat(name) }

type keptOpen struct{ fs.File }

func (keptOpen) Close() error { return nil }

// ReadText returns a file's content as UTF-8 with LF line ends and no byte-order
// mark. The limit, in bytes, applies both to the file and to what it unpacks to.
func ReadText(files fs.FS, name string, limit int) ([]byte, error) {
	data, err := readFile(files, name, limit)
	if err == nil {
		data, err = Decode(data, limit)
	}
	if pathError := new(*fs.PathError); errors.As(err, pathError) {
		err = (*pathError).Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		if other := NearestFile(files, name); other != "" {
			err = fmt.Errorf("%w (did you mean %.200q?)", err, other)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	return data, nil
}

func readFile(files fs.FS, name string, limit int) ([]byte, error) {
	file, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return readAll(file, uint64(max(info.Size(), 0)), limit, "it is")
}

// readAll reads at most limit bytes. size is the stated length, or 0 if there is none.
func readAll(r io.Reader, size uint64, limit int, subject string) ([]byte, error) {
	if size > uint64(limit) {
		return nil, tooLarge(subject, limit)
	}
	buffer := bytes.NewBuffer(make([]byte, 0, int(size)+bytes.MinRead))
	if _, err := buffer.ReadFrom(io.LimitReader(r, int64(limit)+1)); err != nil {
		return nil, err
	}
	if buffer.Len() > limit {
		return nil, tooLarge(subject, limit)
	}
	return buffer.Bytes(), nil
}

func tooLarge(subject string, limit int) error {
	return fmt.Errorf("%s larger than the limit of %g MiB", subject, float64(limit)/(1<<20))
}

// tarMark is the offset of the mark in a tar header.
const tarMark = 257

// Decode is ReadText for content that has been read.
func Decode(data []byte, limit int) ([]byte, error) {
	data, err := unpack(data, limit)
	if err != nil {
		return nil, err
	}
	if hasPrefix(data[min(len(data), tarMark):], "ustar\x00", "ustar  \x00") {
		return nil, errors.New("it is a tar archive: unpack it, and name the file inside")
	}
	if data, err = decode(data); err != nil {
		return nil, err
	}
	return withoutFence(unifyLineEnds(data)), nil
}

// withoutFence blanks the ``` lines round text that was copied from Markdown. The other
// lines keep their numbers.
func withoutFence(text []byte) []byte {
	const fence = "```"
	trimmed := bytes.TrimSpace(text)
	opening, _, _ := bytes.Cut(trimmed, []byte("\n"))
	if len(opening) == len(trimmed) || !hasPrefix(opening, fence) || !bytes.HasSuffix(trimmed, []byte("\n"+fence)) {
		return text
	}
	start := bytes.Index(text, opening)
	return append(text[:start], trimmed[len(opening):len(trimmed)-len(fence)]...)
}

func decode(data []byte) ([]byte, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	} else if !utf8.Valid(data) {
		data = fromWindows1252(data)
	}
	if i := bytes.IndexByte(data, 0); i >= 0 {
		return nil, fmt.Errorf("line %d holds a zero byte, so this is not a text file", 1+bytes.Count(data[:i], []byte("\n")))
	}
	// Files that were joined have marks in the middle, and DOS ends a file with Ctrl-Z.
	if mark := []byte("\ufeff"); bytes.Contains(data, mark) {
		data = bytes.ReplaceAll(data, mark, nil)
	}
	return bytes.TrimSuffix(data, []byte("\x1a")), nil
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and UTF-16 also by the
// zero halves of its ASCII characters.
func wideEncoding(data []byte) encoding.Encoding {
	var zeros [2]int
	head := data[:min(len(data), 1024)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case hasPrefix(data, "\xff\xfe\x00\x00", "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case hasPrefix(data, "\xff\xfe", "\xfe\xff"), zeros[1] > len(head)/4 && zeros[0] < zeros[1]/8+1:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(head)/4 && zeros[1] < zeros[0]/8+1:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// fromWindows1252 decodes each byte that is not part of a UTF-8 character, so a
// file joined from both kinds is read too.
func fromWindows1252(data []byte) []byte {
	text := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text
}

// unifyLineEnds turns CRLF, CR and the CRCRLF of Python's csv module on Windows into LF, in place.
func unifyLineEnds(data []byte) []byte {
	text := data[:0]
	for {
		line, rest, found := bytes.Cut(data, []byte("\r"))
		text = append(text, line...)
		if !found {
			return text
		}
		data = rest
		if !hasPrefix(rest, "\n", "\r\n") {
			text = append(text, '\n')
		}
	}
}
