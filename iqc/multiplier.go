package iqc

import (
	"fmt"
	"math"
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// Limits on a multiplier. They bound the cost of its check.
const (
	maxLags = 600
	// maxPowerBits bounds the length of ρ^lag, and maxLagWork that times the number of coefficients.
	maxPowerBits = 56 * frequency.MaxLag
	maxLagWork   = 1 << 33
)

// Multiplier is a Zames–Falb multiplier with lags of any length, forward and back, which proves the rate Rho.
// It weighs inequalities about pairs of signals. Each call has a pair (p, b) for each inequality of
// its class, and then one for its noise. docs/internals/certificate-calls.md has the argument.
type Multiplier struct {
	Rho    float64
	Sector []*big.Rat // the weight of ⟨p, b⟩ ≥ q for each pair
	Lags   []Lag
	// Idle lists terms whose class has one member. Their calls count as part of the method, and have no pair.
	Idle []int
}

// Lag weighs the inequality that ties the pair From at one step to the pair To, so many Steps later.
// One that looks back s steps is weighed by ρ^(2s) too.
type Lag struct {
	From, To, Steps int
	Weight          *big.Rat
}

// Verify returns nil if the multiplier proves its rate for the model under the relative noise δ,
// and otherwise the reason. It uses exact arithmetic and no solver.
func (m *Multiplier) Verify(model *lure.Model, delta float64) error {
	l, err := m.loop(model, delta)
	if err != nil {
		return err
	}
	return m.expand(l).check(l, m.Rho)
}

// loop returns the loop that the multiplier is for, or an error unless it fits that.
func (m *Multiplier) loop(model *lure.Model, delta float64) (*frequency.Loop, error) {
	loop, err := lmi.NewLoop(model, delta)
	if err != nil {
		return nil, err
	}
	if loop, err = loop.WithoutLinear(m.Idle); err != nil {
		return nil, err
	}
	l, err := frequency.NewLoop(loop)
	if err != nil {
		return nil, err
	}
	return l, m.vet(l)
}

// Coefficients returns the multiplier's M(ω) for a model of one call without noise, as the coefficient
// of e^(i·lag·ω) for each lag, divided by that of lag 0.
func (m *Multiplier) Coefficients(model *lure.Model) (map[int]float64, error) {
	l, err := m.loop(model, 0)
	if err != nil {
		return nil, err
	}
	if len(l.Pairs) != 1 {
		return nil, fmt.Errorf("the multiplier ties %d pairs: it is one function of ω only for one", len(l.Pairs))
	}
	terms := m.expand(l).terms
	coefficients, mean := map[int]float64{}, terms[own(0)]
	for q, x := range terms {
		if !x.IsZero() && !mean.IsZero() {
			coefficients[q.Lag] = x.Over(mean)
		}
	}
	return coefficients, nil
}

// vet checks the shape, the signs and the size of a multiplier.
func (m *Multiplier) vet(l *frequency.Loop) error {
	if err := lmi.CheckRho(m.Rho); err != nil {
		return err
	}
	switch {
	case len(m.Sector) != len(l.Pairs):
		return fmt.Errorf("the multiplier has %d weights without a lag: the method needs %d", len(m.Sector), len(l.Pairs))
	case len(m.Lags) > maxLags:
		return fmt.Errorf("the multiplier has %d lags: at most %d are allowed", len(m.Lags), maxLags)
	}
	for i, weight := range exact.FromRats(m.Sector) {
		if weight.Sign() < 0 {
			return fmt.Errorf("the weight %g of pair %d is negative", weight.Float(), i)
		}
	}
	_, exponent := math.Frexp(m.Rho)
	bitsOfRho, work := int64(53-exponent), int64(0)
	longest := min(frequency.MaxLag, int(maxPowerBits/bitsOfRho))
	for _, lag := range m.Lags {
		switch {
		case lag.Steps < -longest || lag.Steps > longest:
			return fmt.Errorf("the lag %d is too long: at ρ = %g at most %d steps either way are allowed", lag.Steps, m.Rho, longest)
		case min(lag.From, lag.To) < 0 || max(lag.From, lag.To) >= len(l.Pairs) || !l.AreRelated(lag.From, lag.To):
			return fmt.Errorf("no inequality ties pair %d to pair %d: both must be of one inequality of one term, and lie between 0 and %d", lag.From, lag.To, len(l.Pairs)-1)
		case exact.Rat(lag.Weight).Sign() < 0:
			return fmt.Errorf("the weight %g of the lag %d is negative", exact.Rat(lag.Weight).Float(), lag.Steps)
		}
		work += int64(max(lag.Steps, -lag.Steps)) * bitsOfRho * int64(len(l.Nominal)*l.Channels*l.Channels)
	}
	if work > maxLagWork {
		return fmt.Errorf("the multiplier's %d lags are too long in all for a method of this size", len(m.Lags))
	}
	return nil
}

// expansion is what a multiplier's inequalities add up to.
type expansion struct {
	// terms holds the form Re Σ M_ij(ω)·conj(p_i)·b_j, as the coefficient of e^(i·lag·ω) in each M_ij.
	terms map[frequency.Inequality]exact.Number
	// surplus holds the weight with which each q is left on the smaller side.
	surplus []exact.Number
}

// own indexes the term ⟨p, b⟩ of one pair at one step.
func own(pair int) frequency.Inequality { return frequency.Inequality{From: pair, To: pair} }

func (e expansion) add(q frequency.Inequality, x exact.Number) { e.terms[q] = e.terms[q].Add(x) }

// expand takes a multiplier that has been vetted.
func (m *Multiplier) expand(l *frequency.Loop) expansion {
	e := expansion{map[frequency.Inequality]exact.Number{}, exact.FromRats(m.Sector)}
	for i, weight := range e.surplus {
		e.add(own(i), weight)
	}
	for _, lag := range m.Lags {
		weight, decay := exact.Rat(lag.Weight), exact.Float(m.Rho).Pow(max(lag.Steps, -lag.Steps))
		cross := weight.Mul(decay)
		later := cross.Mul(decay)
		for _, half := range l.Halves(frequency.Inequality{From: lag.From, To: lag.To, Lag: lag.Steps}) {
			from, to := weight, later
			if half.Lag < 0 {
				from, to = to, from
			}
			e.add(own(half.From), from)
			e.add(half, cross.Neg())
			e.surplus[half.From] = e.surplus[half.From].Add(from)
			e.surplus[half.To] = e.surplus[half.To].Sub(to)
		}
	}
	return e
}

// check returns nil if no signal of the rate ρ can meet the inequalities, and otherwise the reason.
func (e expansion) check(l *frequency.Loop, rho float64) error {
	for i, s := range e.surplus {
		if l.Pairs[i].Relation == frequency.Subgradient && s.Sign() < 0 {
			return fmt.Errorf("the weights break their sum condition: the values of pair %d are left with the weight %g, which must not be negative", i, s.Float())
		}
	}
	if !l.Nominal.StableWithin(exact.Float(rho)) {
		return fmt.Errorf("the nominal loop, which is the method on the flattest quadratic, has a pole that is not inside |z| = %v", rho)
	}
	if err := negatedForm(l, e.terms, exact.Float(rho)).PositiveDefinite(); err != nil {
		return fmt.Errorf("the multiplier's form is not shown to be negative on the circle |z| = %v: %w", rho, err)
	}
	return nil
}

// negatedForm returns −2|χ|² times the form, as a matrix on the channels' amplitudes.
func negatedForm(l *frequency.Loop, terms map[frequency.Inequality]exact.Number, rho exact.Number) exact.CircleMatrix {
	onCircle := func(p exact.Polynomial) exact.Polynomial { // in powers of e^(iω)
		return p.Substitute(exact.Polynomial{{}, rho}, exact.Ints(1, 0))
	}
	byPairs := map[[2]int][]frequency.Inequality{}
	for q, coefficient := range terms {
		if !coefficient.IsZero() {
			key := [2]int{q.From, q.To}
			byPairs[key] = append(byPairs[key], q)
		}
	}
	form, degree := exact.NewCircleMatrix(l.Channels), len(l.Nominal)-1
	for key, lags := range byPairs {
		for a, p := range l.Pairs[key[0]].P.Numerators {
			if len(p.Trim()) == 0 {
				continue
			}
			conjugate := onCircle(p).Reversed().Scale(exact.Int(-1))
			for b, numerator := range l.Pairs[key[1]].B.Numerators {
				for k, x := range conjugate.Mul(onCircle(numerator)) {
					for _, q := range lags {
						form.Add(a, b, q.Lag+k-degree, terms[q].Mul(x))
					}
				}
			}
		}
	}
	return form
}
