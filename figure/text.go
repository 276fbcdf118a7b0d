package figure

import (
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// Sizes of type, in points.
const (
	smallType vg.Length = 8
	labelType vg.Length = 9
	titleType vg.Length = 10

	leading   = 1.35 // from one baseline to the next, in ems
	capHeight = 0.73 // in ems
)

// Limits on one piece of text. What is past them gives way to an ellipsis.
const (
	maxRunes = 400
	maxLines = 3
)

// glyphScale is the size at which glyphs are read: the font's own units, so that nothing is rounded.
const glyphScale fixed.Int26_6 = 2048

// typeface is parsed on first use, so that a program that draws nothing pays nothing.
var typeface = sync.OnceValue(func() *sfnt.Font {
	parsed, err := sfnt.Parse(dejavusans.TTF)
	if err != nil {
		panic("figure: the built-in font is damaged: " + err.Error())
	}
	return parsed
})

// label is one line of text, placed by the start of its baseline.
type label struct {
	text    string
	at      vg.Point
	size    vg.Length
	upwards bool      // turned to run up the page
	align   vg.Length // the share of its width by which it was moved back from its anchor
}

// Alignments: the share of the text that lies before the anchor.
const (
	alignStart  = 0
	alignCentre = 0.5
	alignEnd    = 1
)

// aligned moves the label back along its baseline by a share of its width.
func (l label) aligned(share vg.Length) label {
	l.align += share
	if l.upwards {
		l.at.Y -= share * textWidth(l.text, l.size)
	} else {
		l.at.X -= share * textWidth(l.text, l.size)
	}
	return l
}

// glyphOf returns 0 for a character that the font lacks.
func glyphOf(r rune) sfnt.GlyphIndex {
	glyph, _ := typeface().GlyphIndex(nil, r)
	return glyph
}

// advance returns the width of a character in ems.
func advance(r rune) vg.Length {
	width, _ := typeface().GlyphAdvance(nil, glyphOf(r), glyphScale, font.HintingNone)
	return vg.Length(width) / vg.Length(glyphScale)
}

func textWidth(text string, size vg.Length) vg.Length {
	var ems vg.Length
	for _, r := range text {
		ems += advance(r)
	}
	return ems * size
}

func isMissing(r rune) bool {
	return !unicode.IsSpace(r) && (r > math.MaxUint16 || !unicode.IsGraphic(r) || glyphOf(r) == 0)
}

func (o Options) warnOfMissingGlyphs(texts []string) {
	for _, text := range texts {
		var missing []rune
		for _, r := range text {
			if isMissing(r) && !slices.Contains(missing, r) {
				missing = append(missing, r)
			}
		}
		if missing != nil {
			o.warnf("the figure's font lacks %.20q, so %.60q is drawn with � in their place: give another name, title or legend", string(missing), text)
		}
	}
}

// printable returns text in characters that the font and all formats can hold.
func printable(text string) []rune {
	var runes []rune
	for _, r := range strings.TrimSpace(text) {
		switch {
		case len(runes) == maxRunes:
			return append(runes, '…')
		case unicode.IsSpace(r):
			r = ' '
		case isMissing(r):
			r = unicode.ReplacementChar
		}
		runes = append(runes, r)
	}
	return runes
}

// wrap breaks a caller's text into printable lines no wider than width.
func wrap(text string, size, width vg.Length) []string {
	var lines []string
	for rest := printable(text); len(rest) > 0; {
		end, lastBreak, lastGoodBreak, used := 0, 0, 0, vg.Length(0)
		for ; end < len(rest); end++ {
			if used += advance(rest[end]) * size; used > width && end > 0 {
				break
			}
			if strings.ContainsRune(" ,/", rest[end]) {
				lastBreak = end + 1
				if !strings.ContainsAny(string(rest[max(end-1, 0):min(end+2, len(rest))]), "=≈≤≥−+/") {
					lastGoodBreak = lastBreak // outside a formula
				}
			}
		}
		if end < len(rest) && len(lines) == maxLines-1 {
			return append(lines, string(rest[:max(end-2, 0)])+"…")
		}
		switch {
		case end == len(rest):
		case lastGoodBreak > end/2:
			end = lastGoodBreak
		case lastBreak > end/2:
			end = lastBreak
		}
		lines, rest = append(lines, strings.TrimSpace(string(rest[:end]))), rest[end:]
	}
	return lines
}

// paragraph is wrapped text.
type paragraph struct {
	lines []string
	size  vg.Length
}

func newParagraph(text string, size, width vg.Length) paragraph {
	return paragraph{wrap(text, size, width), size}
}

func (p paragraph) height() vg.Length { return vg.Length(len(p.lines)) * p.size * leading }

func (p paragraph) width() vg.Length {
	var widest vg.Length
	for _, line := range p.lines {
		widest = max(widest, textWidth(line, p.size))
	}
	return widest
}

// draw hangs the paragraph below top.
func (p paragraph) draw(s surface, top vg.Point, align vg.Length) {
	for i, line := range p.lines {
		at := vg.Point{X: top.X, Y: top.Y - p.size*(1+vg.Length(i)*leading)}
		s.write(label{text: line, at: at, size: p.size}.aligned(align))
	}
}

// drawUpwards centres the paragraph, turned, to the right of left.
func (p paragraph) drawUpwards(s surface, left vg.Point) {
	for i, line := range p.lines {
		at := vg.Point{X: left.X + p.size*(1+vg.Length(i)*leading), Y: left.Y}
		s.write(label{text: line, at: at, size: p.size, upwards: true}.aligned(alignCentre))
	}
}

// outline returns the label's glyphs as a path to fill.
func (l label) outline() vg.Path {
	var (
		path   vg.Path
		buffer sfnt.Buffer
		pen    vg.Length // along the baseline
	)
	place := func(p fixed.Point26_6) vg.Point {
		unit := l.size / vg.Length(glyphScale)
		along, up := pen+vg.Length(p.X)*unit, -vg.Length(p.Y)*unit
		if l.upwards {
			return l.at.Add(vg.Point{X: -up, Y: along})
		}
		return l.at.Add(vg.Point{X: along, Y: up})
	}
	for _, r := range l.text {
		segments, _ := typeface().LoadGlyph(&buffer, glyphOf(r), glyphScale, nil)
		for _, segment := range segments {
			first := place(segment.Args[0])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(first)
			case sfnt.SegmentOpLineTo:
				path.Line(first)
			default:
				// TrueType curves are quadratic, and PostScript has only cubic ones.
				from, to := path[len(path)-1].Pos, place(segment.Args[1])
				path.CubeTo(between(from, first, 2.0/3), between(to, first, 2.0/3), to)
			}
		}
		pen += advance(r) * l.size
	}
	return path
}

func between(p, q vg.Point, share vg.Length) vg.Point { return p.Add(q.Sub(p).Scale(share)) }
