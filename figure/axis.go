package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Axis describes one axis. The zero value is linear and fits the data.
type Axis struct {
	Label string
	Log   bool
	// Min and Max fix the range, if Min < Max. An end that is infinite, or not
	// positive on a logarithmic axis, still follows the data.
	Min, Max float64
}

func (a Axis) isFixed() bool { return a.Min < a.Max }

// shows reports whether v has a place on the axis.
func (a Axis) shows(v float64) bool {
	return math.Abs(v) <= math.MaxFloat64 && (v > 0 || !a.Log)
}

// warp maps values to the coordinate in which the axis is even. Dividing by 8
// leaves room for differences and margins of the largest numbers.
func (a Axis) warp(v float64) float64 {
	if a.Log {
		fraction, exponent := math.Frexp(max(v, 0)) // Log10 is wrong for subnormal numbers
		return math.Log10(fraction) + float64(exponent)*(math.Ln2/math.Ln10)
	}
	return v / 8
}

// extent is the range of the values that an axis shows.
type extent struct {
	Axis
	low, high float64
}

func newExtent(a Axis) *extent { return &extent{a, math.Inf(1), math.Inf(-1)} }

func (e *extent) include(values ...float64) {
	for _, v := range values {
		if e.shows(v) {
			e.low, e.high = min(e.low, v), max(e.high, v)
		}
	}
}

// least returns the least value, or 0 if there is none.
func (e *extent) least() float64 {
	if e.low > e.high {
		return 0
	}
	return e.low
}

// scale is an axis with its range settled. from and to are warped.
type scale struct {
	Axis
	from, to float64
	counts   bool // the values are whole numbers, and so must the ticks be
}

// scale settles the range, with a share of it added at each end that follows the data.
func (e *extent) scale(margin float64) scale {
	s := scale{Axis: e.Axis}
	if e.low <= e.high {
		s.from, s.to = e.warp(e.low), e.warp(e.high)
	}
	fixedFrom, fixedTo := e.isFixed() && e.shows(e.Min), e.isFixed() && e.shows(e.Max)
	if fixedFrom {
		s.from, s.to = e.warp(e.Min), max(s.to, e.warp(e.Min))
	}
	if fixedTo {
		s.from, s.to = min(s.from, e.warp(e.Max)), e.warp(e.Max)
	}
	room, size := margin*(s.to-s.from), max(math.Abs(s.from), math.Abs(s.to))
	if e.Log {
		size = max(size, 1)
	}
	if s.to-s.from <= max(1e-13*size, 1e-305) { // too narrow to tell values apart
		switch {
		case e.Log:
			room = 0.5
		case size < 1e-290:
			room = e.warp(1)
		default:
			room = size / 10
		}
		fixedFrom, fixedTo = fixedFrom && !fixedTo, fixedTo && !fixedFrom
	}
	if !fixedFrom {
		s.from -= room
	}
	if !fixedTo {
		s.to += room
	}
	return s
}

// share returns the place of v: 0 at the start of the axis and 1 at its end.
func (s scale) share(v float64) float64 { return s.shareOfWarped(s.warp(v)) }

func (s scale) shareOfWarped(w float64) float64 {
	const far = 1e9 // keeps the arithmetic of clipping finite
	return min(max((w-s.from)/(s.to-s.from), -far), far)
}

// tick is a mark on an axis. A minor one has no text.
type tick struct {
	share float64
	text  string
}

// ticks returns marks at round values, with at most about count of them labelled.
func (s scale) ticks(count int) []tick {
	if !s.Log {
		return s.evenTicks(max(8*s.from, -math.MaxFloat64), min(8*s.to, math.MaxFloat64), count)
	}
	if s.to-s.from < 0.6 {
		return s.evenTicks(math.Pow(10, s.from), min(math.Pow(10, s.to), math.MaxFloat64), count)
	}
	decades := s.to - s.from
	mantissa, exponent := roundStep(max(decades/float64(count+1), 1))
	stride := mantissa * int(math.Pow10(exponent))
	plain := s.from > -3.5 && s.to < 4.5 && decades < 4
	labelled := []int{1}
	switch {
	case decades < 1:
		labelled = []int{1, 2, 3, 5, 7}
	case decades < 2 && count < 4:
		labelled = []int{1, 3}
	case decades < 2:
		labelled = []int{1, 2, 5}
	}
	var ticks []tick
	for decade := int(math.Floor(s.from)); decade <= int(math.Ceil(s.to)); decade++ {
		for digit := 1; digit <= 9; digit++ {
			t := tick{share: s.shareOfWarped(float64(decade) + math.Log10(float64(digit)))}
			major := slices.Contains(labelled, digit) && decade%stride == 0
			if major {
				t.text = decimal(int64(digit), decade, plain)
			}
			if onAxis(t.share) && (major || decades <= 8 || digit == 1 && decades <= 40) {
				ticks = append(ticks, t)
			}
		}
	}
	return ticks
}

func onAxis(share float64) bool { return share > -1e-9 && share < 1+1e-9 }

// evenTicks marks the multiples of a round step between low and high.
func (s scale) evenTicks(low, high float64, count int) []tick {
	wanted := high/float64(count) - low/float64(count)
	if !(wanted > 1e-307) {
		return nil
	}
	if s.counts && high-low >= 2 {
		wanted = max(wanted, 1)
	}
	mantissa, exponent := roundStep(wanted)
	step, size := float64(mantissa)*math.Pow10(exponent), max(math.Abs(low), math.Abs(high))
	var ticks []tick
	for i := int64(math.Floor(low / step)); i <= int64(math.Ceil(high/step)); i++ {
		if share := s.share(float64(i) * step); onAxis(share) {
			ticks = append(ticks, tick{share, decimal(i*int64(mantissa), exponent, size >= 1e-3 && size < 1e6)})
		}
	}
	if len(ticks) < 2 && count < 6 { // one label gives no scale
		return s.evenTicks(low, high, count+1)
	}
	return ticks
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that is not below wanted.
func roundStep(wanted float64) (mantissa, exponent int) {
	exponent = int(math.Floor(math.Log10(wanted)))
	for _, mantissa := range []int{1, 2, 5} {
		if float64(mantissa)*math.Pow10(exponent) >= wanted*(1-1e-9) {
			return mantissa, exponent
		}
	}
	return 1, exponent + 1
}

// decimal writes digits·10^exponent, plainly or with a power of ten.
func decimal(digits int64, exponent int, plain bool) string {
	if digits < 0 {
		return "−" + decimal(-digits, exponent, plain)
	}
	text := strconv.FormatInt(digits, 10)
	switch {
	case plain && exponent < 0:
		text = fmt.Sprintf("%0*d", 1-exponent, digits)
		return text[:len(text)+exponent] + "." + text[len(text)+exponent:]
	case digits == 0:
		return text
	case plain:
		return text + strings.Repeat("0", exponent)
	}
	return scientific(strings.TrimSuffix(strings.TrimRight(text[:1]+"."+text[1:], "0"), "."), exponent+len(text)-1)
}

func scientific(mantissa string, exponent int) string {
	power := "10" + strings.Map(superscript, strconv.Itoa(exponent))
	if mantissa == "1" {
		return power
	}
	return mantissa + "×" + power
}

func superscript(r rune) rune {
	if r == '-' {
		return '⁻'
	}
	return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[r-'0']
}
