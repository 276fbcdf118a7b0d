package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"
)

// Lengths round a frame.
const (
	padding    vg.Length = 6
	tickLength vg.Length = 3
	tickGap    vg.Length = 2.5
	barWidth   vg.Length = 9
)

// panel is one pair of axes with its content, whatever kind of figure it came from.
type panel struct {
	title      string
	x, y       scale
	aspect     float64 // the frame's height over its width, or 0 for the usual
	keepsShape bool    // also on a page of a given size
	isChart    bool    // its content is right for any y range
	gridLines  bool
	bar        *scale // of the colour bar, if there is one
	ownLegend  bool   // the entries of its series mean nothing in another panel
	entries    []entry
	margins    []margin
	headroom   vg.Length // for the margins, between the frame and the title
	content    func(frame)
}

// fittedPanel is a panel whose text is set for a frame of a given size.
type fittedPanel struct {
	panel
	size                     vg.Point
	xTicks, yTicks, barTicks []tick
	heading                  paragraph
	xLabel, yLabel, barLabel paragraph
	legend                   legend
}

func fit(p panel, size vg.Point) fittedPanel {
	if p.aspect > 0 {
		size.Y = min(size.X*vg.Length(p.aspect), size.Y)
		size.X = size.Y / vg.Length(p.aspect)
	}
	rows := max(int(size.Y/26), min(int(size.Y/15), 6), 3)
	f := fittedPanel{
		panel: p, size: size,
		xTicks:  ticksAcross(p.x, size.X),
		yTicks:  p.y.ticks(rows),
		heading: newParagraph(p.title, titleType, size.X+2*padding),
		xLabel:  newParagraph(p.x.Label, labelType, size.X),
		yLabel:  newParagraph(p.y.Label, labelType, size.Y),
	}
	if p.bar != nil {
		f.barTicks, f.barLabel = p.bar.ticks(rows), newParagraph(p.bar.Label, labelType, size.Y)
	}
	if p.ownLegend {
		f.legend = newLegend(slices.DeleteFunc(slices.Clone(p.entries), func(e entry) bool { return !e.series }), size.X+f.left())
	}
	return f
}

// ticksAcross returns as many ticks as have room for their text side by side.
func ticksAcross(s scale, width vg.Length) []tick {
	for count := max(int(width/32), 3); ; count-- {
		ticks, crowded, end := s.ticks(count), false, -width
		for _, t := range ticks {
			if t.text != "" {
				centre, half := vg.Length(t.share)*width, textWidth(t.text, smallType)/2
				crowded, end = crowded || centre-half < end+padding, centre+half
			}
		}
		if !crowded || count == 2 {
			return ticks
		}
	}
}

func widestText(ticks []tick) vg.Length {
	var widest vg.Length
	for _, t := range ticks {
		widest = max(widest, textWidth(t.text, smallType))
	}
	return widest
}

// tickRoom is the space that an upright axis takes with its ticks.
func tickRoom(ticks []tick) vg.Length { return tickLength + 2*tickGap + widestText(ticks) }

// left, right, above and below return the space that the panel needs round its frame.
func (p fittedPanel) left() vg.Length {
	return max(p.yLabel.height()+tickRoom(p.yTicks), widestText(p.xTicks)/2)
}

func (p fittedPanel) right() vg.Length {
	_, labelsEnd := p.marginLabels()
	room := max(widestText(p.xTicks)/2, padding, labelsEnd-p.size.X)
	if p.bar != nil {
		room = max(room, 2*padding+barWidth+tickRoom(p.barTicks)+p.barLabel.height())
	}
	return room
}

func (p fittedPanel) above() vg.Length { return p.heading.height() + p.headroom + smallType/2 }

func (p fittedPanel) below() vg.Length { return xTickRoom + p.xLabel.height() + p.legend.height() }

const xTickRoom = tickLength + tickGap + smallType*leading

// draw puts the upper left corner of the frame at corner.
func (p fittedPanel) draw(s surface, corner vg.Point) {
	low := corner.Sub(vg.Point{Y: p.size.Y})
	f := frame{s, vg.Rectangle{Min: low, Max: low.Add(p.size)}, p.x, p.y}
	if p.gridLines {
		f.gridLines(p.xTicks, true)
		f.gridLines(p.yTicks, false)
	}
	p.content(f)
	s.stroke(f.Path(), axisPen)
	p.drawMargins(f)
	for _, t := range p.xTicks {
		foot := f.atShares(t.share, 0)
		t.draw(s, foot, vg.Point{Y: -1}, vg.Point{Y: -tickLength - tickGap - smallType*0.9}, alignCentre)
	}
	f.uprightTicks(p.yTicks, 0)

	centre := f.atShares(0.5, 0.5)
	p.heading.draw(s, vg.Point{X: centre.X, Y: f.Max.Y + p.above()}, alignCentre)
	p.xLabel.draw(s, vg.Point{X: centre.X, Y: f.Min.Y - xTickRoom}, alignCentre)
	p.yLabel.drawUpwards(s, vg.Point{X: f.Min.X - tickRoom(p.yTicks) - p.yLabel.height(), Y: centre.Y})
	p.legend.draw(s, vg.Point{X: centre.X, Y: f.Min.Y - xTickRoom - p.xLabel.height()}, f.Min.X-p.left(), f.Max.X)
	if p.bar != nil {
		f.Min.X, f.Max.X = f.Max.X+2*padding, f.Max.X+2*padding+barWidth
		p.drawBar(f)
	}
}

func (p fittedPanel) drawBar(f frame) {
	for level := range shades {
		// Each shade covers the rest of the bar, so that no seam shows between two.
		f.fill(vg.Rectangle{Min: f.atShares(0, float64(level)/shades), Max: f.Max}.Path(), shade(level))
	}
	f.stroke(f.Path(), axisPen)
	f.uprightTicks(p.barTicks, 1)
	p.barLabel.drawUpwards(f, f.atShares(1, 0.5).Add(vg.Point{X: tickRoom(p.barTicks)}))
}

var axisPen = pen{colour: black, width: 0.6}

func (f frame) gridLines(ticks []tick, vertical bool) {
	for _, t := range ticks {
		if t.text != "" {
			f.rule(t.share, vertical, pen{colour: lightGrey, width: hairline})
		}
	}
}

// uprightTicks marks the left edge of the frame (side 0) or the right (side 1).
func (f frame) uprightTicks(ticks []tick, side vg.Length) {
	outwards := vg.Point{X: 2*side - 1}
	offset := vg.Point{X: outwards.X * (tickLength + tickGap), Y: -smallType * capHeight / 2}
	for _, t := range ticks {
		t.draw(f, f.atShares(float64(side), t.share), outwards, offset, alignEnd-side)
	}
}

// draw draws the tick from its foot on the axis, with its text at an offset from there.
func (t tick) draw(s surface, foot, outwards, offset vg.Point, align vg.Length) {
	if t.text == "" {
		s.stroke(polyline(foot, foot.Add(outwards.Scale(0.6*tickLength))), pen{colour: black, width: hairline})
		return
	}
	s.stroke(polyline(foot, foot.Add(outwards.Scale(tickLength))), axisPen)
	s.write(label{text: t.text, at: foot.Add(offset), size: smallType}.aligned(align))
}
