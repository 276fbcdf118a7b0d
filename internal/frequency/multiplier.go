package frequency

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
)

// Limits on a multiplier. They bound the cost of its check.
const (
	MaxLag  = 1 << 14
	MaxLags = 600
	// maxPowerBits bounds the length of ρ^lag, and maxLagWork that times the number of coefficients.
	maxPowerBits = 56 * MaxLag
	maxLagWork   = 1 << 33
)

// Multiplier proves the rate Rho. It is a sum of inequalities, each with a weight.
type Multiplier struct {
	Rho float64
	// Sector holds the weight of ⟨p, b⟩ ≥ q for each pair. A call has a pair for each inequality of
	// its class, and then one for its noise.
	Sector []exact.Number
	Lags   []Lag
}

// Lag is an inequality with its weight. One that looks back s steps is weighed by ρ^(2s) too.
type Lag struct {
	Inequality
	Weight exact.Number
}

// CheckMultiplier returns nil if the multiplier proves its rate for the loop, and otherwise the reason.
func (l *Loop) CheckMultiplier(m *Multiplier) error { return l.check(m, false) }

// check is CheckMultiplier. If asked to mend, it first makes good what the sum condition lacks,
// which for the solution of a program is a rounding error.
func (l *Loop) check(m *Multiplier, mend bool) error {
	if err := l.vet(m); err != nil {
		return err
	}
	rho := exact.Float(m.Rho)
	terms, surplus := l.expand(m)
	for i, s := range surplus {
		if own := (Inequality{i, i, 0}); mend && s.Sign() < 0 {
			raise := exact.Float(min(m.Sector[i].Sub(s).FloatAbove(), math.MaxFloat64)).Sub(m.Sector[i])
			m.Sector[i], terms[own], s = m.Sector[i].Add(raise), terms[own].Add(raise), s.Add(raise)
		}
		if l.pairs[i].relation == subgradient && s.Sign() < 0 {
			return fmt.Errorf("the weights break their sum condition: the values of pair %d are left with the weight %g, which must not be negative", i, s.Float())
		}
	}
	if !l.nominal.StableWithin(rho) {
		return fmt.Errorf("the nominal loop, which is the method on the flattest quadratic, has a pole that is not inside |z| = %v", m.Rho)
	}
	if err := l.negatedForm(terms, rho).PositiveDefinite(); err != nil {
		return fmt.Errorf("the multiplier's form is not shown to be negative on the circle |z| = %v: %w", m.Rho, err)
	}
	return nil
}

// vet checks the shape, the signs and the size of a multiplier.
func (l *Loop) vet(m *Multiplier) error {
	switch {
	case !(m.Rho > 0 && m.Rho < 1):
		return fmt.Errorf("ρ = %g is out of range: a proved rate lies strictly between 0 and 1", m.Rho)
	case len(m.Sector) != len(l.pairs):
		return fmt.Errorf("the multiplier has %d weights without a lag: the method needs %d", len(m.Sector), len(l.pairs))
	case len(m.Lags) > MaxLags:
		return fmt.Errorf("the multiplier has %d lags: at most %d are allowed", len(m.Lags), MaxLags)
	}
	for i, weight := range m.Sector {
		if weight.Sign() < 0 {
			return fmt.Errorf("the weight %g of pair %d is negative", weight.Float(), i)
		}
	}
	_, exponent := math.Frexp(m.Rho)
	bitsOfRho, work := int64(53-exponent), int64(0)
	for _, lag := range m.Lags {
		switch longest := min(MaxLag, int(maxPowerBits/bitsOfRho)); {
		case lag.Lag < -longest || lag.Lag > longest:
			return fmt.Errorf("the lag %d is too long: at ρ = %g at most %d steps either way are allowed", lag.Lag, m.Rho, longest)
		case min(lag.From, lag.To) < 0 || max(lag.From, lag.To) >= len(l.pairs) || !l.areRelated(lag.From, lag.To):
			return fmt.Errorf("no inequality ties pair %d to pair %d: both must be of one inequality of one term, and lie between 0 and %d", lag.From, lag.To, len(l.pairs)-1)
		case lag.Weight.Sign() < 0:
			return fmt.Errorf("the weight %g of the lag %d is negative", lag.Weight.Float(), lag.Lag)
		}
		work += int64(max(lag.Lag, -lag.Lag)) * bitsOfRho * int64(len(l.nominal)*l.channels*l.channels)
	}
	if work > maxLagWork {
		return fmt.Errorf("the multiplier's %d lags are too long in all for a method of this size", len(m.Lags))
	}
	return nil
}

// expand returns the multiplier's form Re Σ M_ij(ω)·conj(p_i)·b_j, as the coefficient of e^(i·lag·ω) in
// each M_ij, and the weight with which each q is left on the smaller side of the inequalities.
func (l *Loop) expand(m *Multiplier) (terms map[Inequality]exact.Number, surplus []exact.Number) {
	terms, surplus = map[Inequality]exact.Number{}, make([]exact.Number, len(l.pairs))
	add := func(q Inequality, x exact.Number) { terms[q] = terms[q].Add(x) }
	for i, weight := range m.Sector {
		add(Inequality{i, i, 0}, weight)
		surplus[i] = weight
	}
	for _, lag := range m.Lags {
		decay := exact.Float(m.Rho).Pow(max(lag.Lag, -lag.Lag))
		cross := lag.Weight.Mul(decay)
		later := cross.Mul(decay)
		for _, half := range l.halves(lag.Inequality) {
			from, to := lag.Weight, later
			if half.Lag < 0 {
				from, to = to, from
			}
			add(Inequality{half.From, half.From, 0}, from)
			add(half, cross.Neg())
			surplus[half.From] = surplus[half.From].Add(from)
			surplus[half.To] = surplus[half.To].Sub(to)
		}
	}
	return terms, surplus
}

// negatedForm returns −2|χ|² times the form, as a matrix on the channels' amplitudes.
func (l *Loop) negatedForm(terms map[Inequality]exact.Number, rho exact.Number) exact.CircleMatrix {
	onCircle := func(p exact.Polynomial) exact.Polynomial { // in powers of e^(iω)
		return p.Substitute(exact.Polynomial{{}, rho}, exact.Ints(1, 0))
	}
	byPairs := map[[2]int][]Inequality{}
	for q, coefficient := range terms {
		if key := [2]int{q.From, q.To}; !coefficient.IsZero() {
			byPairs[key] = append(byPairs[key], q)
		}
	}
	form, degree := exact.NewCircleMatrix(l.channels), len(l.nominal)-1
	for key, lags := range byPairs {
		for a, p := range l.pairs[key[0]].p.numerators {
			if len(p.Trim()) == 0 {
				continue
			}
			conjugate := onCircle(p).Reversed().Scale(exact.Int(-1))
			for b, numerator := range l.pairs[key[1]].b.numerators {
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

// multiplier returns the last dual solution.
func (e *exchange) multiplier() *Multiplier {
	pairs := e.loop.pairs
	m := &Multiplier{Rho: e.rho, Sector: make([]exact.Number, len(pairs))}
	for _, r := range e.rows {
		if r.From == solution {
			continue
		}
		switch weight := r.weight * pairs[r.From].p.scale * pairs[r.From].b.scale; {
		case !(weight > 0 && weight <= math.MaxFloat64):
		case r.To == solution:
			m.Sector[r.From] = exact.Float(weight)
		default:
			m.Lags = append(m.Lags, Lag{r.Inequality, exact.Float(weight)})
		}
	}
	slices.SortFunc(m.Lags, func(a, b Lag) int { return cmp.Or(a.From-b.From, a.To-b.To, a.Lag-b.Lag) })
	return m
}
