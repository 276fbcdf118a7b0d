package exchange

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// grid samples the upper half of the circle |z| = ρ, finely enough to show each peak of a
// multiplier's form. It has the angles of an FFT, and more where a signal changes fast.
type grid struct {
	length int // of the FFT; 0 until the grid is laid
	angles []float64
	bins   []int // of each angle in the FFT, or −1
	bases  []complex128

	ffts     map[int]*fourier.FFT // by length
	sequence []float64
	spectrum []complex128
}

// gridLength returns the length of an FFT that samples each turn of a lag at least four times.
func gridLength(lag int) int { return 1 << bits.Len(uint(4*(lag+3))) }

// The steps between the angles of a grid.
const (
	signalChange = 0.4  // the share of itself by which a signal may change in a step
	stepGrowth   = 1.7  // so that a step does not leap over a feature that the last one gave no sign of
	stepsPerGap  = 30   // the finest step divides |1 − ρ|, the width of the peak at a pole on the unit circle, into so many
	finestStep   = 1e-9 // bounds the number of angles
)

// lay chooses the angles for an FFT of the given length, and works out the basis at each.
func (g *grid) lay(r *response, rho float64, length int) {
	if g.ffts[length] == nil {
		g.ffts[length] = fourier.NewFFT(length)
	}
	const usualExtra = 64 // angles beside those of the FFT
	size, count := r.size(), length/2+usualExtra
	g.length, g.angles, g.bins, g.bases = length, slices.Grow(g.angles[:0], count), slices.Grow(g.bins[:0], count), slices.Grow(g.bases[:0], count*size)
	add := func(omega float64, bin int) (numerators []complex128) {
		at := len(g.bases)
		g.angles, g.bins, g.bases = append(g.angles, omega), append(g.bins, bin), slices.Grow(g.bases, size)[:at+size]
		r.numerators(g.bases[at:], rho, omega)
		return g.bases[at:]
	}
	spacing, finest := 2*math.Pi/float64(length), max(math.Abs(1-rho)/stepsPerGap, finestStep)
	omega, step, last := 0.0, finest, add(0, 0)
	for nextBin := 1; nextBin <= length/2; {
		next, bin := omega+step, -1
		if atBin := float64(nextBin) * spacing; !(next < atBin-step/2) {
			next, bin = atBin, nextBin
			nextBin++
		}
		numerators := add(next, bin)
		step = max(min(step*stepGrowth, (next-omega)*signalChange/r.change(last, numerators)), finest)
		omega, last = next, numerators
	}
	for basis := range slices.Chunk(g.bases, size) {
		r.orthonormalise(basis)
	}
}

// serves reports whether the grid is fine enough for an FFT of the given length, and not wastefully finer.
func (g *grid) serves(length int) bool { return length <= g.length && length >= g.length/4 }

// transform returns the conjugate of the sum of the terms, at each bin.
func (g *grid) transform(terms []term) []complex128 {
	g.sequence, g.spectrum = resized(g.sequence, g.length), resized(g.spectrum, g.length/2+1)
	for _, t := range terms {
		g.sequence[t.lag&(g.length-1)] += t.coefficient
	}
	return g.ffts[g.length].Coefficients(g.spectrum, g.sequence)
}

// turns gives e^(i·lag·ω) for one ω and many lags, as the product of an entry from each of two
// short tables. That costs far less than a sine.
type turns struct {
	shift       int
	short, long []complex128
}

func (t *turns) set(omega float64, longestLag int) {
	t.shift = (bits.Len(uint(longestLag)) + 1) / 2
	t.short, t.long = t.short[:0], t.long[:0]
	power, step := complex128(1), cmplx.Rect(1, omega)
	for range 1 << t.shift {
		t.short, power = append(t.short, power), power*step
	}
	power, step = 1, power
	for range longestLag>>t.shift + 1 {
		t.long, power = append(t.long, power), power*step
	}
}

func (t *turns) of(lag int) complex128 {
	steps := max(lag, -lag)
	turn := t.long[steps>>t.shift] * t.short[steps&(len(t.short)-1)]
	if lag < 0 {
		return cmplx.Conj(turn)
	}
	return turn
}
