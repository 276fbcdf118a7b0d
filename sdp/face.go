package sdp

import (
	"math"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
)

// rayPart is a block or a row of a ray: of Z, or of Σ xᵢFᵢ.
type rayPart struct {
	matrix dense.Matrix // its lower triangle
	units  []float64    // the diagonal that equilibrates it, from both sides
}

func (p rayPart) at(i, j int) float64 { return p.matrix.Row(max(i, j))[min(i, j)] }

// rayParts returns the blocks and then the rows of the certificate in r.
func (r Result) rayParts(p *Problem) []rayPart {
	blocks, rows, units := r.output.slacks, r.output.rowSlacks, slices.Clone(r.output.units)
	if r.Status == PrimalInfeasible {
		blocks, rows = r.output.duals, r.output.rowDuals
		for i, u := range units {
			units[i] = 1 / u
		}
	}
	var parts []rayPart
	for k := range blocks {
		n := blocks[k].SymmetricDim()
		parts, units = append(parts, rayPart{view(&blocks[k]), units[:n]}), units[n:]
	}
	for i := range p.rows {
		parts = append(parts, rayPart{dense.Vector(rows[i : i+1]), units[i : i+1]})
	}
	return parts
}

// face is the matrices VYVᵀ with Y ⪰ 0, among which a part of a ray seems to lie. V is
// rational, and has the identity in the rows of the pivots.
type face struct {
	rayPart
	pivots []int
	place  []int    // of each row among the pivots, or −1
	rows   []linear // of V
}

// precision says how to guess a face. An eigenvalue counts as zero below the share
// zero of the largest, and an entry of V is rounded by up to slack.
type precision struct{ zero, slack float64 }

// facePrecisions are tried in turn. Eigenvalues that tend to zero have usually come to
// about rayTolerance, and sometimes only to its root. The last takes all as zero.
var facePrecisions = []precision{{1e-7, 1e-7}, {1e-14, 1e-10}, {1e-7, 1e-4}, {1e-3, 1e-3}, {2, 0}}

// maxFaceOrder is the largest block whose definiteness is tested exactly.
const maxFaceOrder = 400

// findFaces returns a face for each part, if all have one with simple entries.
func findFaces(parts []rayPart, guess precision) (faces []face, found bool) {
	largest := 0.0
	for _, p := range parts {
		for i, u := range p.units {
			largest = max(largest, p.at(i, i)*u*u)
		}
	}
	for _, p := range parts {
		f := face{rayPart: p}
		if !f.find(guess.zero*largest, guess.slack) {
			return nil, false
		}
		faces = append(faces, f)
	}
	return faces, true
}

// find takes the pivots of a Cholesky factor L while they are above floor. V is L with
// its columns combined to give the identity at the pivots.
func (f *face) find(floor, slack float64) bool {
	n := len(f.units)
	f.place, f.rows = slices.Repeat([]int{-1}, n), make([]linear, n)
	rest, factor := make([]float64, n), make([][]float64, n)
	for i, u := range f.units {
		rest[i] = f.at(i, i) * u * u
	}
	for len(f.pivots) < n {
		pivot := slices.Index(rest, slices.Max(rest))
		if pivot < 0 || !(rest[pivot] > floor) {
			break
		}
		if len(f.pivots) == maxFaceOrder {
			return false
		}
		root := math.Sqrt(rest[pivot])
		for i, u := range f.units {
			if f.place[i] < 0 && i != pivot {
				x := (f.at(i, pivot)*u*f.units[pivot] - dense.LongDot(factor[pivot], factor[i])) / root
				factor[i], rest[i] = append(factor[i], x), rest[i]-x*x
			}
		}
		factor[pivot], rest[pivot] = append(factor[pivot], root), math.Inf(-1)
		f.place[pivot], f.rows[pivot] = len(f.pivots), linear{{len(f.pivots), exact.One()}}
		f.pivots = append(f.pivots, pivot)
	}
	for i, row := range factor {
		for a := len(f.pivots) - 1; a >= 0 && f.place[i] < 0; a-- {
			pivot := f.pivots[a]
			row[a] /= factor[pivot][a]
			dense.AddScaled(row, -row[a], factor[pivot][:a])
			unit := f.units[pivot] / f.units[i]
			x, simple := simpleFraction(row[a]*unit, slack*unit)
			if !simple {
				return false
			}
			if !x.IsZero() {
				f.rows[i] = append(f.rows[i], summand{a, x})
			}
		}
	}
	return true
}

// simpleFraction returns the first convergent of x's continued fraction within slack of
// it, and whether that is shorter than one which any number would have.
func simpleFraction(x, slack float64) (fraction exact.Number, simple bool) {
	if math.Abs(x) <= slack {
		return exact.Number{}, true
	}
	top, bottom, oldTop, oldBottom := 1.0, 0.0, 0.0, 1.0
	for rest := x; ; {
		whole := math.Round(rest)
		top, bottom, oldTop, oldBottom = whole*top+oldTop, whole*bottom+oldBottom, top, bottom
		// Any number lies within 1/q² of its convergent p/q, so only a much closer one means something.
		const chance = 0.1
		whollyHeld := max(math.Abs(top), math.Abs(bottom)) < 0x1p52
		if short := bottom*bottom*slack < chance || math.Abs(bottom) == 1; !whollyHeld || !short {
			return exact.Number{}, false
		}
		if math.Abs(top/bottom-x) <= slack {
			return exact.Rat(big.NewRat(int64(top), int64(bottom))), true
		}
		rest = 1 / (rest - whole)
	}
}

// nullRows returns the rows of a basis of the null vectors of Vᵀ. That has a vector for each
// row j other than a pivot: the unit vector j, less V[j][a] at each pivot a.
func (f face) nullRows() []linear {
	nullRows := make([]linear, len(f.rows))
	for j, row := range f.rows {
		if f.place[j] < 0 {
			nullRows[j] = linear{{j, exact.One()}}
			for _, t := range row {
				nullRows[f.pivots[t.index]] = append(nullRows[f.pivots[t.index]], summand{j, t.weight.Neg()})
			}
		}
	}
	return nullRows
}

func (f face) equal(g face) bool {
	return slices.EqualFunc(f.rows, g.rows, func(a, b linear) bool {
		return slices.EqualFunc(a, b, func(s, t summand) bool { return s.index == t.index && s.weight.Cmp(t.weight) == 0 })
	})
}
