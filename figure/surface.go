package figure

import (
	"bytes"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/draw"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/vector"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgeps"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/lureopt/lureopt/internal/slice"
)

const pngDPI = 300

// surface is a page in one format. Lengths are in points, from the lower left
// corner, and paths consist of moves, lines, cubic curves and closings.
type surface interface {
	fill(vg.Path, color.NRGBA)
	stroke(vg.Path, pen)
	write(label)
	finish(io.Writer) error
}

func newSurface(format Format, size vg.Point, options Options) (surface, error) {
	size = vg.Point{X: vg.Length(math.Round(size.X.Points()*1e3) / 1e3), Y: vg.Length(math.Round(size.Y.Points()*1e3) / 1e3)}
	var s surface
	switch format {
	case PNG:
		canvas := vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(pngDPI))
		s = pngSurface{outlined{vgimg.PngCanvas{Canvas: canvas}}, canvas.Image()}
	case SVG:
		s = &svgSurface{outlined: outlined{vgsvg.New(size.X, size.Y)}, height: size.Y}
	case PDF:
		s = newPDFSurface(size)
	case EPS:
		s = epsSurface{outlined{vgeps.New(size.X, size.Y)}}
	case TeX:
		return &texSurface{size: size, warnf: options.warnf}, nil // the paper shows through
	default:
		return nil, fmt.Errorf("%q is not a figure format: it must be png, svg, pdf, eps or tex", string(format))
	}
	s.fill(vg.Rectangle{Max: size}.Path(), white)
	return s, nil
}

// zoomed enlarges all that is drawn on a surface.
type zoomed struct {
	surface
	zoom vg.Length
}

func (s zoomed) enlarged(path vg.Path) vg.Path {
	path = slices.Clone(path)
	for i, piece := range path {
		path[i].Pos = piece.Pos.Scale(s.zoom)
		if piece.Type == vg.CurveComp {
			path[i].Control = []vg.Point{piece.Control[0].Scale(s.zoom), piece.Control[1].Scale(s.zoom)}
		}
	}
	return path
}

func (s zoomed) fill(path vg.Path, colour color.NRGBA) { s.surface.fill(s.enlarged(path), colour) }

func (s zoomed) stroke(path vg.Path, p pen) {
	p.width, p.dashes = p.width*s.zoom, slices.Clone(p.dashes)
	for i := range p.dashes {
		p.dashes[i] *= s.zoom
	}
	s.surface.stroke(s.enlarged(path), p)
}

func (s zoomed) write(l label) {
	l.at, l.size = l.at.Scale(s.zoom), l.size*s.zoom
	s.surface.write(l)
}

// outlined draws on a canvas of gonum/plot, and fills text as outlines: the
// canvases' own text relies on the viewer's fonts, and loses Greek.
type outlined struct {
	canvas vg.CanvasWriterTo
}

func (s outlined) fill(path vg.Path, colour color.NRGBA) {
	s.canvas.SetColor(colour)
	s.canvas.Fill(path)
}

func (s outlined) stroke(path vg.Path, p pen) {
	s.canvas.SetColor(p.colour)
	s.canvas.SetLineWidth(p.width)
	s.canvas.SetLineDash(p.dashes, 0)
	s.canvas.Stroke(path)
}

func (s outlined) write(l label) { s.fill(l.outline(), black) }

func (s outlined) finish(w io.Writer) error {
	_, err := s.canvas.WriteTo(w)
	return err
}

// encoded returns the file as the canvas writes it.
func (s outlined) encoded() (string, error) {
	var file strings.Builder
	err := s.finish(&file)
	return file.String(), err
}

type pngSurface struct {
	outlined
	pixels draw.Image
}

// fill gives bands, the translucent polygons, to a rasteriser whose time is linear
// in the outline's length. The canvas's own takes a minute over a noisy band.
func (s pngSurface) fill(path vg.Path, colour color.NRGBA) {
	if colour.A == 0xff || len(path) < 100 {
		s.outlined.fill(path, colour)
		return
	}
	_, height := s.canvas.Size()
	place := func(p vg.Point) (x, y float64) { return p.X.Dots(pngDPI), (height - p.Y).Dots(pngDPI) }
	corners := path[:len(path)-1] // without the closing
	var box image.Rectangle
	for _, corner := range corners {
		x, y := place(corner.Pos)
		box = box.Union(image.Rect(int(x), int(y), int(x)+1, int(y)+1))
	}
	raster := vector.NewRasterizer(box.Dx(), box.Dy())
	reach := raster.MoveTo
	for _, corner := range corners {
		x, y := place(corner.Pos)
		reach(float32(x)-float32(box.Min.X), float32(y)-float32(box.Min.Y))
		reach = raster.LineTo
	}
	raster.ClosePath()
	raster.Draw(s.pixels, box, image.NewUniform(colour), image.Point{})
}

// svgSurface lays invisible text over the outlines, to be searched and copied.
type svgSurface struct {
	outlined
	height vg.Length
	texts  strings.Builder
}

func (s *svgSurface) write(l label) {
	s.outlined.write(l)
	angle := 0
	if l.upwards {
		angle = -90
	}
	fmt.Fprintf(&s.texts, "<text transform=\"translate(%.2f %.2f) rotate(%d)\" font-size=\"%.4g\" textLength=\"%.2f\">%s</text>\n",
		l.at.X, s.height-l.at.Y, angle, l.size, textWidth(l.text, l.size), html.EscapeString(l.text))
}

func (s *svgSurface) finish(w io.Writer) error {
	file, err := s.encoded()
	if err != nil {
		return err
	}
	file = strings.Replace(file, "<svg ", `<svg stroke-linejoin="round" `, 1)
	_, err = fmt.Fprintf(w, "%s<g fill-opacity=\"0\" font-family=\"DejaVu Sans, sans-serif\">\n%s</g>\n</svg>\n",
		strings.TrimSuffix(file, "</svg>\n"), s.texts.String())
	return err
}

type epsSurface struct {
	outlined
}

// fill stands a tint in for a translucent colour, which PostScript lacks.
func (s epsSurface) fill(path vg.Path, colour color.NRGBA) {
	s.outlined.fill(path, blend(white, colour, float64(colour.A)/0xff))
}

// finish replaces the canvas's header, which holds the time and is not one that
// programs recognise as EPS.
func (s epsSurface) finish(w io.Writer) error {
	file, err := s.encoded()
	if err != nil {
		return err
	}
	_, body, _ := strings.Cut(file, "%%EndComments\n")
	width, height := s.canvas.Size()
	header := "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: " + fmt.Sprintf("0 0 %g %g\n", math.Ceil(width.Points()), math.Ceil(height.Points())) +
		"%%HiResBoundingBox: " + fmt.Sprintf("0 0 %g %g\n", width, height) + "%%EndComments\n"
	_, err = io.WriteString(w, header+"1 setlinejoin\n"+body+"%%EOF\n")
	return err
}

// pdfSurface uses the library under gonum/plot's PDF canvas directly, since that
// canvas keeps text to Windows-1252. The file embeds the glyphs that it uses.
type pdfSurface struct {
	document *fpdf.Fpdf
	height   vg.Length
}

func newPDFSurface(size vg.Point) pdfSurface {
	const family = "DejaVuSans"
	document := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: size.X.Points(), Ht: size.Y.Points()}})
	document.SetCatalogSort(true)
	document.AddUTF8FontFromBytes(family, "", bytes.Clone(dejavusans.TTF)) // subsetting writes to its input
	document.AddPage()
	document.SetFont(family, "", labelType.Points())
	document.SetLineJoinStyle("round")
	return pdfSurface{document, size.Y}
}

// flip returns the coordinates of p from the upper left corner.
func (s pdfSurface) flip(p vg.Point) (x, y float64) { return p.X.Points(), (s.height - p.Y).Points() }

func (s pdfSurface) trace(path vg.Path) {
	for _, piece := range path {
		x, y := s.flip(piece.Pos)
		switch piece.Type {
		case vg.MoveComp:
			s.document.MoveTo(x, y)
		case vg.LineComp:
			s.document.LineTo(x, y)
		case vg.CurveComp:
			x1, y1 := s.flip(piece.Control[0])
			x2, y2 := s.flip(piece.Control[1])
			s.document.CurveBezierCubicTo(x1, y1, x2, y2, x, y)
		case vg.CloseComp:
			s.document.ClosePath()
		}
	}
}

func (s pdfSurface) fill(path vg.Path, colour color.NRGBA) {
	if colour.A != 0xff {
		s.document.SetAlpha(float64(colour.A)/0xff, "Normal")
		defer s.document.SetAlpha(1, "Normal")
	}
	s.document.SetFillColor(int(colour.R), int(colour.G), int(colour.B))
	s.trace(path)
	s.document.DrawPath("F")
}

func (s pdfSurface) stroke(path vg.Path, p pen) {
	dashes := slice.Map(p.dashes, vg.Length.Points)
	s.document.SetDrawColor(int(p.colour.R), int(p.colour.G), int(p.colour.B))
	s.document.SetLineWidth(p.width.Points())
	s.document.SetDashPattern(dashes, 0)
	s.trace(path)
	s.document.DrawPath("D")
}

func (s pdfSurface) write(l label) {
	x, y := s.flip(l.at)
	s.document.SetFillColor(0, 0, 0)
	s.document.SetFontSize(l.size.Points())
	if l.upwards {
		s.document.TransformBegin()
		defer s.document.TransformEnd()
		s.document.TransformRotate(90, x, y)
	}
	s.document.Text(x, y, l.text)
}

var pdfDates = regexp.MustCompile(`/CreationDate \(D:\d+\)\s+/ModDate \(D:\d+\)`)

// finish blanks the dates, which are optional: true ones would give a figure new bytes
// each time. Spaces keep the offsets in the file's index right.
func (s pdfSurface) finish(w io.Writer) error {
	var file bytes.Buffer
	if err := s.document.Output(&file); err != nil {
		return err
	}
	_, err := w.Write(pdfDates.ReplaceAllFunc(file.Bytes(), func(dates []byte) []byte { return bytes.Repeat([]byte(" "), len(dates)) }))
	return err
}
