package input

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/ulikunitz/xz"
)

const unpackedSubject = "its unpacked content is"

// A packing is a format that is read, with the bytes that its files may start with.
type packing struct {
	name   string
	marks  []string
	unpack func(data []byte, limit int) ([]byte, error)
}

var packings = []packing{
	{"gzip", []string{"\x1f\x8b"}, gunzip},
	{"bzip2", bzip2Marks(), bunzip2},
	{"xz", []string{"\xfd7zXZ"}, unxz},
	{"zip", []string{"PK\x03\x04", "PK\x05\x06"}, unzip},
}

// bzip2Marks go on past the block size to the mark of a block or of the end, since a text may start with BZh.
func bzip2Marks() (marks []string) {
	for _, size := range "123456789" {
		marks = append(marks, "BZh"+string(size)+"1AY&SY", "BZh"+string(size)+"\x17rE8P\x90")
	}
	return marks
}

// unpack goes by the content, since names mislead.
func unpack(data []byte, limit int) ([]byte, error) {
	for _, p := range packings {
		for _, mark := range p.marks {
			if hasPrefix(data, mark) {
				return p.unpack(data, limit)
			}
			if len(data) > 0 && len(data) < len(mark) && strings.HasPrefix(mark, string(data)) {
				return nil, damaged(p.name, io.ErrUnexpectedEOF)
			}
		}
	}
	switch {
	case hasPrefix(data, "\x28\xb5\x2f\xfd", "7z\xbc\xaf", "Rar!\x1a"):
		return nil, errors.New("it is packed in a format other than .gz, .bz2, .xz and .zip: unpack it first")
	case hasPrefix(data, "\xd0\xcf\x11\xe0"):
		return nil, errWorkbook
	}
	return data, nil
}

func damaged(format string, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s file is damaged: it is cut short, so copy or pack it again", format)
	}
	return fmt.Errorf("the %s file is damaged: %w", format, err)
}

// bgzip writes many gzip streams, each with the field BC, and marks the end by an empty one.
const bgzipField, bgzipEnd = "BC\x02\x00", "BC\x02\x00\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"

func gunzip(data []byte, limit int) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil && hasPrefix(reader.Extra, bgzipField) && !bytes.HasSuffix(data, []byte(bgzipEnd)) {
		err = io.ErrUnexpectedEOF
	}
	return decompress("gzip", reader, err, limit)
}

func bunzip2(data []byte, limit int) ([]byte, error) {
	return decompress("bzip2", bzip2.NewReader(bytes.NewReader(data)), nil, limit)
}

// unxz looks for the footer itself, since the library takes an end between two blocks for the end of the stream.
func unxz(data []byte, limit int) ([]byte, error) {
	reader, err := xz.NewReader(bytes.NewReader(data))
	if err == nil && !hasXZFooter(data) {
		err = io.ErrUnexpectedEOF
	}
	return decompress("xz", reader, err, limit)
}

// hasXZFooter reports whether data ends, but for padding, in a CRC-32, the six bytes that it covers, and YZ.
func hasXZFooter(data []byte) bool {
	const size = 12
	data = bytes.TrimRight(data, "\x00")
	footer := data[max(len(data)-size, 0):]
	return len(footer) == size && string(footer[10:]) == "YZ" && binary.LittleEndian.Uint32(footer) == crc32.ChecksumIEEE(footer[4:10])
}

var errWorkbook = errors.New("it is a spreadsheet workbook: save the sheet as CSV")

func hasPrefix(data []byte, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) })
}

// decompress reads a stream, given the error of opening it. No stream states a size that
// can be trusted, so it is read in pieces, and a refused one has taken no more than the limit.
func decompress(format string, reader io.Reader, err error, limit int) ([]byte, error) {
	const largestPiece = 8 << 20
	var pieces [][]byte
	for size := 0; err == nil; {
		piece, n := make([]byte, min(size+bytes.MinRead, largestPiece, limit+1-size)), 0
		for n < len(piece) && err == nil {
			var more int
			more, err = reader.Read(piece[n:])
			n += more
		}
		pieces, size = append(pieces, piece[:n]), size+n
		if size > limit {
			return nil, tooLarge(unpackedSubject, limit)
		}
	}
	if !errors.Is(err, io.EOF) || pieces == nil {
		return nil, damaged(format, err)
	}
	return bytes.Join(pieces, nil), nil
}

func unzip(data []byte, limit int) ([]byte, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged("zip", err)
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
		return nil, damaged("zip", err)
	}
	defer func() { _ = reader.Close() }()
	return readAll(reader, members[0].UncompressedSize64, limit, unpackedSubject)
}
