package frequency

import (
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
)

// Limits that bound the cost of a multiplier's exact check.
const (
	// MaxChannels is the most signals that may enter in one pass. The check expands a determinant of that order.
	MaxChannels = 8
	// MaxLag is the longest lag of a multiplier's [Inequality].
	MaxLag = 1 << 14
)

// Loop is a method with its classes, seen from the signals that enter it: a p for each call,
// and an e for each noisy one. These are its channels. With all of them 0 it is the nominal
// loop, which is the method on the flattest quadratics. A Loop must not be changed.
type Loop struct {
	Channels int
	// Its characteristic polynomial χ, in powers of z − 1 and of z.
	Nominal, Denominator exact.Polynomial
	Pairs                []Pair
	// Realisable says that all signals that obey the inequalities come from members of the classes.
	Realisable bool
}

// Relation is the way in which a pair's samples (p, b) are tied to each other.
type Relation int

// The relations, the strongest first.
const (
	Subgradient Relation = iota // p ∈ ∂q(b) for a convex q, whose least value is q(0) = 0
	Monotone                    // ⟨p_i − p_j, b_i − b_j⟩ ≥ 0, and (0, 0) is a sample
	Sector                      // ⟨p, b⟩ ≥ 0 at each sample alone
)

// relationOf returns the strongest relation that an inequality implies. Every one implies the
// sector between a sample and the solution, which is all that is used of one that is neither of the others.
func relationOf(q interpolation.Inequality) Relation {
	switch {
	case q.IsConvexity():
		return Subgradient
	case q.Symmetric() && !q.AgainstSolution:
		return Monotone
	}
	return Sector
}

// Pair is two signals of one call that one inequality of a class, or the bound on a noise, is about.
type Pair struct {
	Relation   Relation
	term, rule int // pairs that agree in both are samples of one relation
	P, B       Signal
}

// Signal is Σ Numerators[k](z)·W_k/χ(z), where W_k is the amplitude of channel k.
type Signal struct {
	Numerators []exact.Polynomial // in powers of z, each as long as χ
	Scale      float64            // brings it to about the size of the others
}

// Solution stands in an [Inequality] for the sample (0, 0), whose q is 0.
const Solution = -1

// Inequality ties the pair From at one step to the pair To, Lag steps later. It is
//
//	(⟨p, b⟩ − q) at From  +  q at To  −  ⟨p at From, b at To⟩  ≥  0.
//
// For an operator it is the sum of that and its mirror image, in which the q cancel.
type Inequality struct {
	From, To, Lag int
}

// Halves returns the inequality with its mirror image, if it needs one.
func (l *Loop) Halves(q Inequality) []Inequality {
	if q.From != Solution && q.To != Solution && l.Pairs[q.From].Relation == Monotone {
		return []Inequality{q, {q.To, q.From, -q.Lag}}
	}
	return []Inequality{q}
}

// AreRelated reports whether there are inequalities between two pairs.
func (l *Loop) AreRelated(from, to int) bool {
	a, b := l.Pairs[from], l.Pairs[to]
	return a.Relation != Sector && a.term == b.term && a.rule == b.rule
}

// Related yields the pairs between which there are inequalities; those of an operator in one order only.
func (l *Loop) Related() iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from, p := range l.Pairs {
			for to := range l.Pairs {
				if l.AreRelated(from, to) && (p.Relation == Subgradient || from <= to) && !yield(from, to) {
					return
				}
			}
		}
	}
}

// ErrTooLarge says that a loop has too many channels.
var ErrTooLarge = fmt.Errorf("a multiplier or a sum of spirals can be for at most %d calls a step, with a noisy one counted twice", MaxChannels)

// NewLoop returns the loop in the frequency domain.
func NewLoop(loop lmi.Loop) (*Loop, error) {
	n := loop.Order()
	l := &Loop{Channels: loop.Inputs(), Realisable: true}
	if l.Channels > MaxChannels {
		return nil, ErrTooLarge
	}
	pass := loop.Pass(lmi.Signals(n), n)
	system := newStateSpace(pass.Next(lmi.Signals(n)), l.Channels)
	l.Nominal, l.Denominator = AboutOne(system.characteristic), system.characteristic
	curvature := typicalCurvature(loop.Classes)
	for _, step := range pass.Steps {
		class := loop.Classes[step.Term]
		// An answer u of the typical curvature has the size √curvature, and its point the inverse.
		sizeOfY, sizeOfP := 1/math.Sqrt(curvature), math.Sqrt(curvature)/reach(class)
		// A weak term never has such an answer. Against one, its slack would be so slight as to hide every other.
		if largest := lmi.LargestSignal(class); largest > 0 {
			sizeOfP = min(sizeOfP, largest*sizeOfY)
		}
		y, p := system.numerators(step.Y), system.numerators(step.P)
		for rule, q := range class.Inequalities {
			factors, ok := factorise(q)
			if !ok {
				return nil, errors.New("the inequality of a class is not a product of two signals")
			}
			var signals [2]Signal
			for i, f := range factors {
				signals[i] = Signal{combination(f.y, y, f.p, p), 1 / (math.Abs(f.y.Float())*sizeOfY + math.Abs(f.p.Float())*sizeOfP)}
			}
			kind := relationOf(q)
			l.Pairs = append(l.Pairs, Pair{kind, step.Term, rule, signals[0], signals[1]})
			l.Realisable = l.Realisable && class.Exact && (kind != Sector || q.Symmetric())
		}
		if step.E != nil { // ⟨u − e, u + e⟩ = ‖u‖² − ‖e‖²
			u, e, one := combination(class.Shift, y, class.Gain, p), system.numerators(step.E), exact.One()
			l.Pairs = append(l.Pairs, Pair{Sector, step.Term, -1, Signal{combination(one, u, one.Neg(), e), sizeOfY}, Signal{combination(one, u, one, e), sizeOfY}})
		}
	}
	return l, nil
}

// factor is a combination of a call's y and p.
type factor struct {
	y, p exact.Number
}

// factorise returns the p and b whose product is what the inequality says of a sample and the solution.
func factorise(q interpolation.Inequality) (factors [2]factor, ok bool) {
	yy, yp, pp := q.Sector()
	if q.Symmetric() { // Sector counts it twice
		yy, yp, pp = yy.Shift(-1), yp.Shift(-1), pp.Shift(-1)
	}
	if yy.IsZero() {
		return [2]factor{{p: exact.One()}, {yp, pp}}, true
	}
	root, ok := yp.Mul(yp).Sub(yy.Mul(pp).Shift(2)).Root()
	return [2]factor{{yy, yp.Add(root).Shift(-1)}, {exact.One(), yp.Sub(root).Shift(-1).Quo(yy)}}, ok
}

// reach returns the curvature for which a class's p is as large as its y.
func reach(class interpolation.Class) float64 {
	if class.HasValues() && class.SingleValued() {
		return class.Shift.Add(class.Gain).Float()
	}
	return class.Gain.Float()
}

// typicalCurvature returns the geometric mean of the curvatures at the edges of the classes.
func typicalCurvature(classes []interpolation.Class) float64 {
	var sum, count float64
	for _, class := range classes {
		for _, q := range class.Inequalities {
			factors, _ := factorise(q)
			for _, f := range factors {
				if edge := class.Shift.Mul(f.p).Sub(class.Gain.Mul(f.y)); !edge.IsZero() && !f.p.IsZero() {
					sum, count = sum+math.Log(math.Abs(edge.Over(f.p))), count+1
				}
			}
		}
	}
	return math.Exp(sum / max(count, 1))
}

func combination(a exact.Number, p []exact.Polynomial, b exact.Number, q []exact.Polynomial) []exact.Polynomial {
	return slice.Make(len(p), func(k int) exact.Polynomial { return p[k].Scale(a).PlusTimes(b, q[k]) })
}

// stateSpace is the nominal loop ξ⁺ = Aξ + BW.
type stateSpace struct {
	a              exact.Matrix
	inputs         exact.Matrix // the columns of B
	characteristic exact.Polynomial
}

// newStateSpace takes ξ⁺ as forms in ξ and the channels.
func newStateSpace(next []lmi.Form, channels int) stateSpace {
	n := len(next)
	s := stateSpace{a: exact.NewMatrix(n), inputs: make(exact.Matrix, channels)}
	for i, form := range next {
		form = form.Padded(n + channels)
		copy(s.a[i], form)
		for k := range s.inputs {
			s.inputs[k] = append(s.inputs[k], form[n+k])
		}
	}
	s.characteristic = s.a.Characteristic()
	return s
}

// AboutOne rewrites a polynomial in z in powers of z − 1.
func AboutOne(p exact.Polynomial) exact.Polynomial {
	return p.Substitute(exact.Ints(1, 1), exact.Ints(1, 0))
}

// numerators returns those of the signal that is a form in ξ and the channels.
func (s stateSpace) numerators(form lmi.Form) []exact.Polynomial {
	n := len(s.a)
	form = form.Padded(n + len(s.inputs))
	numerators := make([]exact.Polynomial, len(s.inputs))
	for k, input := range s.inputs {
		numerators[k] = s.characteristic.Scale(form[n+k])
		if !form[:n].IsZero() {
			g := s.a.Transfer(input, form[:n])
			numerators[k] = numerators[k].PlusTimes(exact.One().Quo(g.Denominator[n]), g.Numerator.InZ())
		}
	}
	return numerators
}

// PairSignals returns p and b of each pair in turn.
func (l *Loop) PairSignals() (signals []Signal) {
	for _, pair := range l.Pairs {
		signals = append(signals, pair.P, pair.B)
	}
	return signals
}
