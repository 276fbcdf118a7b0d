package input

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/ulikunitz/xz"
)

const unpackedSubject = "its unpacked content is"

// unpack goes by the content, since names mislead.
func unpack(data []byte, limit int) ([]byte, error) {
	switch {
	case hasPrefix(data, "\x1f\x8b"):
		reader, err := gzip.NewReader(bytes.NewReader(data))
		return decompress("gzip", reader, err, limit)
	case hasPrefix(data, "BZh") && hasPrefix(data[min(4, len(data)):], "1AY&SY", "\x17rE8P\x90"):
		return decompress("bzip2", bzip2.NewReader(bytes.NewReader(data)), nil, limit)
	case hasPrefix(data, "\xfd7zXZ"):
		reader, err := xz.NewReader(bytes.NewReader(data))
		return decompress("xz", reader, err, limit)
	case hasPrefix(data, "PK\x03\x04", "PK\x05\x06"):
		return unzip(data, limit)
	case hasPrefix(data, "\x28\xb5\x2f\xfd", "7z\xbc\xaf", "Rar!\x1a"):
		return nil, errors.New("it is packed in a format other than .gz, .bz2, .xz and .zip: unpack it first")
	case hasPrefix(data, "\xd0\xcf\x11\xe0"):
		return nil, errWorkbook
	}
	return data, nil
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
		if pieces, size = append(pieces, piece[:n]), size+n; size > limit {
			return nil, tooLarge(unpackedSubject, limit)
		}
	}
	if !errors.Is(err, io.EOF) || pieces == nil {
		return nil, fmt.Errorf("the %s file is damaged: %w", format, err)
	}
	return bytes.Join(pieces, nil), nil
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
