package cli

import (
	"io"

	"github.com/lureopt/lureopt/figure"
)

// Figure is the file that -o asks for.
type Figure struct {
	*Output
	format figure.Format
}

// Figure adds -o, whose extension names a format.
func (f *Flags) Figure(usage string) *Figure {
	p := new(Figure)
	p.Output = f.output("o", usage+" (.png, .svg, .pdf or .eps)", func(path string) (err error) {
		p.format, err = figure.FormatOf(path)
		return err
	})
	return p
}

// Draw writes the figure that build returns. Without -o, build is not called.
func (p *Figure) Draw(_ io.Writer, build func() (figure.Figure, error)) error {
	return p.Write(func(w io.Writer) error {
		drawing, err := build()
		if err != nil {
			return err
		}
		return figure.Write(w, p.format, drawing)
	})
}
