package input

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ReadText returns a file's content as UTF-8 with LF line ends and no byte-order
// mark. The path "-" is standard input. The limit, in bytes, applies both to the
// file and to what it unpacks to.
func ReadText(name string, limit int) ([]byte, error) {
	data, err := readFile(name, limit)
	if err == nil {
		data, err = Decode(data, limit)
	}
	if pathError := new(*fs.PathError); errors.As(err, pathError) {
		err = (*pathError).Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	return data, nil
}

func readFile(name string, limit int) ([]byte, error) {
	file := os.Stdin
	if name != "-" {
		var err error
		if file, err = os.Open(name); err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return readAll(file, uint64(max(info.Size(), 0)), limit, "it is")
}

// readAll reads at most limit bytes. size is the stated length, or 0 if there is none.
func readAll(r io.Reader, size uint64, limit int, subject string) ([]byte, error) {
	tooLarge := fmt.Errorf("%s larger than the limit of %g MiB", subject, float64(limit)/(1<<20))
	if size > uint64(limit) {
		return nil, tooLarge
	}
	buffer := bytes.NewBuffer(make([]byte, 0, int(size)+bytes.MinRead))
	if _, err := buffer.ReadFrom(io.LimitReader(r, int64(limit)+1)); err != nil {
		return nil, err
	}
	if buffer.Len() > limit {
		return nil, tooLarge
	}
	return buffer.Bytes(), nil
}

// Decode is ReadText for content that has been read.
func Decode(data []byte, limit int) ([]byte, error) {
	data, err := unpack(data, limit)
	if err != nil {
		return nil, err
	}
	if data, err = decode(data); err != nil {
		return nil, err
	}
	return unifyLineEnds(data), nil
}

const unpackedSubject = "its unpacked content is"

// unpack goes by the content, since names mislead.
func unpack(data []byte, limit int) ([]byte, error) {
	switch {
	case hasPrefix(data, "\x1f\x8b"):
		return gunzip(data, limit)
	case hasPrefix(data, "PK\x03\x04", "PK\x05\x06"):
		return unzip(data, limit)
	case hasPrefix(data, "\xfd7zXZ", "\x28\xb5\x2f\xfd", "7z\xbc\xaf"), hasPrefix(data, "BZh") && hasPrefix(data[min(4, len(data)):], "1AY&SY"):
		return nil, errors.New("it is packed in a format other than .gz and .zip: unpack it first")
	case hasPrefix(data, "\xd0\xcf\x11\xe0"):
		return nil, errWorkbook
	}
	return data, nil
}

var errWorkbook = errors.New("it is a spreadsheet workbook: save the sheet as CSV")

func hasPrefix(data []byte, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if bytes.HasPrefix(data, []byte(prefix)) {
			return true
		}
	}
	return false
}

// gunzip measures the content before it allocates, as gzip states no size that can be trusted.
func gunzip(data []byte, limit int) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(data))
	var size int64
	if err == nil {
		size, err = io.Copy(io.Discard, io.LimitReader(reader, int64(limit)+1))
	}
	if err == nil {
		err = reader.Reset(bytes.NewReader(data))
	}
	if err != nil {
		return nil, fmt.Errorf("the gzip file is damaged: %w", err)
	}
	return readAll(reader, uint64(size), limit, unpackedSubject)
}

func unzip(data []byte, limit int) ([]byte, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the zip file is damaged: %w", err)
	}
	var members []*zip.File
	var names []string
	for _, member := range archive.File {
		base := strings.ToLower(path.Base(member.Name))
		switch {
		case base == "[content_types].xml", base == "mimetype":
			return nil, errWorkbook
		case member.FileInfo().IsDir(), strings.HasPrefix(base, "."), strings.HasPrefix(member.Name, "__MACOSX/"):
		case strings.HasPrefix(base, "readme"), strings.HasPrefix(base, "license"):
		default:
			members, names = append(members, member), append(names, member.Name)
		}
	}
	if len(members) != 1 {
		return nil, fmt.Errorf("the zip file holds %d data files (%.100s): it must hold one, or be unpacked first", len(members), strings.Join(names, ", "))
	}
	reader, err := members[0].Open()
	if err != nil {
		return nil, fmt.Errorf("the zip file is damaged: %w", err)
	}
	defer func() { _ = reader.Close() }()
	return readAll(reader, members[0].UncompressedSize64, limit, unpackedSubject)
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
		if text = append(text, line...); !found {
			return text
		}
		if data = rest; !hasPrefix(rest, "\n", "\r\n") {
			text = append(text, '\n')
		}
	}
}
