package figure

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/output"
)

// Figure is a [Chart], [RateChart], [Nyquist], [Map], [Contours] or [Grid].
type Figure interface {
	// panel checks the figure and prepares it for drawing.
	panel(*styleCycle, Options) (panel, error)
}

// Format is a file format, named by its extension.
type Format string

// The supported formats. PNG has 300 dots to the inch. TeX is a PGF picture for
// LaTeX's \input, whose text is set in the font of the document.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
	EPS Format = "eps"
	TeX Format = "tex"
)

// FormatOf returns the format that the extension of path names, in any letter case.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	switch format {
	case PNG, SVG, PDF, EPS, TeX:
		return format, nil
	}
	return "", fmt.Errorf("%q does not name a figure format: it must end in .png, .svg, .pdf, .eps or .tex", path)
}

// Write is [Options.Write] with no options.
func Write(w io.Writer, format Format, figure Figure) error {
	return Options{}.Write(w, format, figure)
}

// Save is [Options.Save] with no options.
func Save(path string, figure Figure) error { return Options{}.Save(path, figure) }

// Write draws the figure to w. If the figure is malformed, nothing is written.
func (o Options) Write(w io.Writer, format Format, figure Figure) error {
	if warn := o.Warn; warn != nil {
		var given []string // every panel may have the same fault
		o.Warn = func(message string) {
			if !slices.Contains(given, message) {
				given = append(given, message)
				warn(message)
			}
		}
	}
	page, err := o.layOut(figure)
	if err != nil {
		return err
	}
	s, err := newSurface(format, page.size.Scale(page.zoom), o)
	if err != nil {
		return err
	}
	page.draw(zoomed{s, page.zoom})
	return s.finish(w)
}

// Save draws the figure to a file, in the format that its extension names. The
// file is replaced whole or not at all, and keeps its permissions.
func (o Options) Save(path string, figure Figure) error {
	format, err := FormatOf(path)
	if err != nil {
		return err
	}
	file, err := output.Prepare(path)
	if err != nil {
		return err
	}
	return file.Write(func(w io.Writer) error { return o.Write(w, format, figure) })
}
