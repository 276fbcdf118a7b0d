package analysis_test

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
)

const (
	projectedMomentum    = "f in F(m, L); C in sets; y = x + 0.52*(x - p); x, p = project(C, y - grad(f, y)/L), x"
	momentumWithOperator = "f in F(m, L); A in cocoercive(5); y = x + 0.52*(x - p); x, p = resolvent(A, 1/L, y - grad(f, y)/L), x"
)

// stepsOf runs a model as a simulation does, on the calls of an instance, and returns the norm of each state.
func stepsOf(t *testing.T, model *lure.Model, b analysis.Bracket, delta float64, passes int) (norms []float64) {
	t.Helper()
	in, err := b.Case(t.Context(), passes)
	if err != nil {
		t.Fatal(err)
	}
	pass, perturb, state := model.Pass().Rounded(), in.Noise(), [][]float64{}
	for i := range model.Order() {
		state = append(state, in.Start.RawRowView(i))
	}
	combine := func(weights []float64, vectors [][]float64) []float64 {
		sum := make([]float64, in.Dim())
		for i, weight := range weights {
			floats.AddScaled(sum, weight, vectors[i])
		}
		return sum
	}
	for range passes {
		known, norm := state, 0.0
		for _, call := range pass.Calls {
			v := combine(call.Argument, known)
			if call.Step > 0 {
				in.Terms[call.Term].Resolvent(v, v, call.Step)
			} else {
				in.Terms[call.Term].Answer(v, v)
				exact := append([]float64{}, v...)
				if perturb != nil {
					perturb(v)
				}
				if floats.Distance(v, exact, 2) > delta*floats.Norm(exact, 2)*(1+1e-9) {
					t.Fatalf("the noise turns %v into %v", exact, v)
				}
			}
			known = append(known[:len(known):len(known)], v)
		}
		state = nil
		for _, row := range pass.Next {
			state = append(state, combine(row, known))
			norm = math.Hypot(norm, floats.Norm(state[len(state)-1], 2))
		}
		norms = append(norms, norm)
	}
	return norms
}

func TestModelWitnessesRunAtTheirRate(t *testing.T) {
	for _, c := range []struct {
		spec, kind string
		delta      float64
	}{
		{"admm", "quadratic", 0},
		{"douglas-rachford-operators:relax=1.3", "multiplication", 0},
		{"extragradient", "multiplied by", 0.2},
		{"x = x - 3*grad(x)/L; x = x - 3*grad(x)/L", "quadratic", 0},
		{"proximal-momentum", "spirals", 0},
		{projectedMomentum, "spirals", 0},
		{momentumWithOperator, "spirals", 0},
		{strings.Replace(momentumWithOperator, "resolvent(A, 1/L, y - grad(f, y)/L)", "y - (grad(f, y) + A(y))/L", 1), "spirals", 0},
		{strings.Repeat("y = x + 0.6*(x - p); x, p = y - grad(y)/L, x;", 2), "spirals", 0.1},
		{"f in F(m, L); A in monotone; y = x + 0.3*(x - p); x, p = resolvent(A, 1/L, y - grad(f, y)/L), x", "", 0},
	} {
		model := modelOf(t, c.spec, classOf(10))
		b := modelRate(t, model, analysis.Options{Delta: c.delta, Tolerance: 1e-4})
		if !strings.Contains(b.AttainedOn(), c.kind) || b.Lower < 1 && b.Upper-b.Lower > 1e-4 {
			t.Errorf("%s: %v on %s", c.spec, b, b.AttainedOn())
		}
		const passes = 40
		norms := stepsOf(t, model, b, c.delta, passes)
		if observed := math.Pow(norms[passes-1]/norms[0], 1.0/(passes-1)); !(math.Abs(observed-b.Lower) < 1e-6) {
			t.Errorf("%s: the run on %s has the rate %v, and the lower bound is %v", c.spec, b.AttainedOn(), observed, b.Lower)
		}
	}
}

// The indicator of a set is convex, and the epigraph of a convex function is a set.
func TestASetIsAsSlowAsAConvexFunction(t *testing.T) {
	onSet := modelOf(t, projectedMomentum, classOf(10))
	terms := onSet.Terms()
	terms[1].Kind, terms[1].M = lure.FunctionTerm, new(big.Rat)
	onFunction, err := lure.NewModel(terms, onSet.Pass())
	if err != nil {
		t.Fatal(err)
	}
	got, want := modelRate(t, onSet, analysis.Options{}), modelRate(t, onFunction, analysis.Options{})
	subspaces := modelRate(t, onSet, analysis.Options{Lift: 1})
	if math.Abs(got.Lower-want.Upper) > 1e-6 || got.Upper > want.Upper+1e-6 || subspaces.Lower > got.Lower-0.01 {
		t.Errorf("on a set %v, on subspaces alone %v, and on a function %v", got, subspaces, want)
	}
}
