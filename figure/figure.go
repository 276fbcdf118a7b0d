package figure

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Figure is a [Chart], [RateChart], [Nyquist], [Map], [Contours] or [Grid].
type Figure interface {
	// panel checks the figure and prepares it for drawing.
	panel(*wardrobe) (panel, error)
}

// Format is a file format, named by its extension.
type Format string

// The supported formats. PNG has 300 dots to the inch.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
	EPS Format = "eps"
)

// FormatOf returns the format that the extension of path names, in any letter case.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	switch format {
	case PNG, SVG, PDF, EPS:
		return format, nil
	}
	return "", fmt.Errorf("%q does not name a figure format: it must end in .png, .svg, .pdf or .eps", path)
}

// Write draws the figure to w. If the figure is malformed, nothing is written.
func Write(w io.Writer, format Format, figure Figure) error {
	page, err := layOut(figure)
	if err != nil {
		return err
	}
	s, err := newSurface(format, page.size)
	if err != nil {
		return err
	}
	page.draw(s)
	return s.finish(w)
}

// Save draws the figure to a file, in the format that its extension names. The
// file is replaced whole or not at all.
func Save(path string, figure Figure) error {
	format, err := FormatOf(path)
	if err != nil {
		return err
	}
	var encoded bytes.Buffer
	if err := Write(&encoded, format, figure); err != nil {
		return err
	}
	if err := replaceFile(path, encoded.Bytes()); err != nil {
		if cause := errors.Unwrap(err); cause != nil {
			err = cause // without the name of the temporary file
		}
		return &fs.PathError{Op: "write", Path: path, Err: err}
	}
	return nil
}

func replaceFile(path string, content []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := fs.FileMode(0o666)
	if old, err := os.Stat(path); err == nil {
		if !old.Mode().IsRegular() {
			return os.WriteFile(path, content, mode) // a pipe or device must not be replaced
		}
		mode = old.Mode().Perm()
	}
	temporary := filepath.Join(filepath.Dir(path), "."+rand.Text()+".tmp")
	err := os.WriteFile(temporary, content, mode)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have been made
	}
	return err
}
