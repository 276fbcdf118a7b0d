package figure

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot/vg"
)

// The margins of Nyquist curves are drawn as dimension lines in rows above the frame, where no
// curve can cross them. Their labels stand to the right of all of them.
const (
	marginRow     = smallType * 1.2
	maxMarginRows = 4 // more would crowd out the frame
)

// margin is the distance ν from a curve to the stability boundary.
type margin struct {
	from, to float64 // shares of the x axis, from the left
	text     string
}

func newMargin(nu float64, x scale) margin {
	curve, boundary := x.share(-nu), x.share(0)
	text := fmt.Sprintf("ν = %.3g", math.Round(nu*1e4)/1e4+0) // adding 0 turns −0 into 0
	return margin{min(curve, boundary), max(curve, boundary), strings.ReplaceAll(text, "-", "−")}
}

// marginLabels returns where the labels start and end, from the left edge of the frame.
func (p fittedPanel) marginLabels() (start, end vg.Length) {
	var widest vg.Length
	for _, m := range p.margins {
		start, widest = max(start, vg.Length(m.to)*p.size.X+tickGap), max(widest, textWidth(m.text, smallType))
	}
	return start, start + widest
}

func (p fittedPanel) drawMargins(f frame) {
	start, _ := p.marginLabels()
	head, mirrored := vg.Point{X: 3.5, Y: 1.4}, vg.Point{X: 3.5, Y: -1.4}
	for row, m := range p.margins {
		rise := vg.Point{Y: (vg.Length(row) + 0.6) * marginRow}
		from, to := f.atShares(m.from, 1).Add(rise), f.atShares(m.to, 1).Add(rise)
		for _, end := range []vg.Point{from, to} {
			f.stroke(polyline(end.Sub(rise), end.Add(vg.Point{Y: tickGap})), pen{colour: darkGrey, width: hairline})
		}
		f.stroke(polyline(from, to), pen{colour: black, width: hairline})
		if to.X-from.X > 2*head.X {
			f.fill(polygon([]vg.Point{from, from.Add(head), from.Add(mirrored)}), black)
			f.fill(polygon([]vg.Point{to, to.Sub(head), to.Sub(mirrored)}), black)
		}
		f.write(label{text: m.text, at: vg.Point{X: f.Min.X + start, Y: to.Y - smallType*capHeight/2}, size: smallType})
	}
}
