package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/lureopt/lureopt/internal/slice"
)

// Widths of lines and the radius of a marker, in points.
const (
	hairline     vg.Length = 0.4
	thinLine     vg.Length = 0.8
	dataLine     vg.Length = 1.3
	broadLine    vg.Length = 3.5
	markerRadius vg.Length = 2.4
)

var (
	black     = rgb(0x000000)
	white     = rgb(0xffffff)
	darkGrey  = rgb(0x555555)
	midGrey   = rgb(0xaaaaaa)
	lightGrey = rgb(0xe6e6e6)

	// Okabe and Ito's colours, which all common kinds of colour blindness can tell
	// apart, less the yellow that is faint on white.
	blue, vermilion, green, pink, orange, sky = rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9)
	// Four of Paul Tol's muted colours, as there are more methods than that.
	indigo, olive, wine, purple = rgb(0x332288), rgb(0x999933), rgb(0x882255), rgb(0xaa4499)

	palette       = []color.NRGBA{blue, vermilion, green, pink, orange, sky, black}
	methodPalette = []color.NRGBA{blue, vermilion, green, pink, orange, sky, indigo, olive, wine, purple}
	// userPalette is for the methods that users define, so that no built-in one displaces them.
	userPalette = []color.NRGBA{rgb(0xee3377), rgb(0x8c510a), rgb(0x117733), rgb(0x7f6fdd), rgb(0x777777)}

	markColours = []color.NRGBA{black, vermilion, blue}

	// viridis samples the colour map of that name, whose lightness rises steadily.
	viridis = []color.NRGBA{
		rgb(0x440154), rgb(0x472d7b), rgb(0x3b528b), rgb(0x2c728e), rgb(0x21918c),
		rgb(0x28ae80), rgb(0x5ec962), rgb(0xaddc30), rgb(0xfde725),
	}

	// The numbers of patterns and of shapes are prime to that of colours, so 35 series all differ.
	dashPatterns = [][]vg.Length{nil, {5, 2}, {1.3, 1.5}, {6, 1.7, 1.3, 1.7}, {10, 2.5}}
	shapes       = []shape{{corners: 20}, {corners: 4, turn: 0.5}, {corners: 3}, {corners: 4}, {corners: 3, turn: 0.5}}
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

// blend returns the opaque colour that lies a share of the way from one to another.
func blend(from, to color.NRGBA, share float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + share*(float64(b)-float64(a)))) }
	return color.NRGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 0xff}
}

func translucent(colour color.NRGBA) color.NRGBA {
	colour.A = 0x38
	return colour
}

func pale(colour color.NRGBA) color.NRGBA { return blend(colour, white, 0.72) }

// ramp runs from dark at 0 to light at 1.
func ramp(share float64) color.NRGBA {
	position := share * float64(len(viridis)-1)
	i := min(int(position), len(viridis)-2)
	return blend(viridis[i], viridis[i+1], position-float64(i))
}

func cycle[T any](choices []T, i int) T { return choices[i%len(choices)] }

// phaseOf returns a number in [0, 1) that is far from those of the indices near i.
func phaseOf(i int) float64 { return math.Mod(float64(i)*math.Phi, 1) }

// pen is the style of a line. One of width 0 draws nothing.
type pen struct {
	colour color.NRGBA
	width  vg.Length
	dashes []vg.Length
}

// shape is a regular polygon with a corner at the top, turned by a share of one side.
type shape struct {
	corners int
	turn    float64
}

// marker is a filled shape. The zero value draws nothing.
type marker struct {
	shape
	colour color.NRGBA
	hollow bool
	ringed bool // larger and edged in white, to stand out on any ground
}

func (m marker) draw(s surface, centre vg.Point) {
	if m.corners == 0 {
		return
	}
	radius := markerRadius * (0.7 + 1.8/vg.Length(m.corners)) // so that all shapes look equally heavy
	if m.hollow {
		s.stroke(m.path(centre, 1.4*radius), pen{colour: m.colour, width: thinLine})
		return
	}
	if m.ringed {
		radius *= 1.3
		s.fill(m.path(centre, radius+1.2), white)
	}
	s.fill(m.path(centre, radius), m.colour)
}

func (m shape) path(centre vg.Point, radius vg.Length) vg.Path {
	points := make([]vg.Point, m.corners)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + m.turn) / float64(m.corners))
		points[i] = centre.Add(vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(radius))
	}
	return polygon(points)
}

func polyline(points ...vg.Point) vg.Path {
	path := slice.Map(points, func(p vg.Point) vg.PathComp { return vg.PathComp{Type: vg.LineComp, Pos: p} })
	path[0].Type = vg.MoveComp
	return path
}

func polygon(points []vg.Point) vg.Path {
	path := polyline(points...)
	path.Close()
	return path
}
