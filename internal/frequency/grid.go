package frequency

import (
	"math"
	"math/bits"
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

func (g *grid) lay(r *response, rho float64, length int) {
	const turnOfSignal, growth = 0.4, 1.7
	if g.ffts[length] == nil {
		g.ffts[length] = fourier.NewFFT(length)
	}
	spacing := 2 * math.Pi / float64(length)
	step := max(math.Abs(1-rho)/30, 1e-9)
	finest, size := step, r.size()
	count := length/2 + 64
	g.length, g.angles, g.bins, g.bases = length, slices.Grow(g.angles[:0], count), slices.Grow(g.bins[:0], count), slices.Grow(g.bases[:0], count*size)
	for omega, next, bin := 0.0, 0, 0; ; {
		at := len(g.bases)
		g.angles, g.bins, g.bases = append(g.angles, omega), append(g.bins, bin), slices.Grow(g.bases, size)[:at+size]
		r.numerators(g.bases[at:], rho, omega)
		if bin == length/2 {
			break
		}
		if next = max(next, bin+1); at > 0 {
			taken := omega - g.angles[len(g.angles)-2]
			step = max(min(step*growth, taken*turnOfSignal/r.change(g.bases[at-size:at], g.bases[at:])), finest)
		}
		if omega, bin = omega+step, -1; !(omega < float64(next)*spacing-step/2) {
			omega, bin = float64(next)*spacing, next
		}
	}
	for basis := range slices.Chunk(g.bases, size) {
		r.orthonormalise(basis)
	}
}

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
	power, step := complex128(1), unit(omega)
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
		return complex(real(turn), -imag(turn))
	}
	return turn
}
