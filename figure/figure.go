package figure

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/lureopt/lureopt/internal/output"
)

// Figure is a [Chart], [RateChart], [Nyquist], [Map], [Contours] or [Grid].
type Figure interface {
	// panel checks the figure and prepares it for drawing.
	panel(*styleCycle) (panel, error)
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
// file is replaced whole or not at all, and keeps its permissions.
func Save(path string, figure Figure) error {
	format, err := FormatOf(path)
	if err != nil {
		return err
	}
	file, err := output.Prepare(path)
	if err != nil {
		return err
	}
	return file.Write(func(w io.Writer) error { return Write(w, format, figure) })
}
