package analysis_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/sim"
	"github.com/lureopt/lureopt/witness"
)

func TestASumOfSpiralsIsAFunctionOfTheClassOnWhichTheMethodIsThatSlow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for _, c := range []struct {
		spec         string
		kappa, delta float64
	}{{"hb", 10, 0}, {"fgm", 100, 0}, {"fgm", 100, 0.05}} {
		class := lure.Class{M: 2, L: 2 * c.kappa}
		method, _ := methods.Parse(c.spec, methods.Setup{Class: class})
		b, err := analysis.Rate(t.Context(), method.System(), class, analysis.Options{Delta: c.delta, Tolerance: 1e-5})
		if err != nil || b.Witness.Kind != witness.KindSum {
			t.Fatalf("%v: %v, %v", c, b.Witness, err)
		}
		in, err := b.Case(t.Context(), 300)
		if err != nil {
			t.Fatal(err)
		}
		if run, err := sim.RunCase(t.Context(), method, in, sim.Options{Steps: 300}); err != nil || math.Abs(run.Rate-b.Lower) > 1e-9 {
			t.Errorf("%v: the run has the rate %v, want %v: %v", c, run.Rate, b.Lower, err)
		}
		n, f := in.Dim(), in.Terms[0]
		x, y, gx, gy := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		for range 10 {
			scale, near := math.Exp(10*random.NormFloat64()), math.Exp(-6*random.Float64())
			for i := range x {
				x[i] = scale * random.NormFloat64() / float64(1+i)
				y[i] = x[i] + scale*near*random.NormFloat64()
			}
			f.Answer(gx, x)
			f.Answer(gy, y)
			dx, dg := floats.SubTo(make([]float64, n), x, y), floats.SubTo(make([]float64, n), gx, gy)
			curved := (floats.Dot(dg, dg)/class.L + class.M*floats.Dot(dx, dx) - 2*floats.Dot(dg, dx)/c.kappa) / (2 - 2/c.kappa)
			if slack := f.Value(x) - f.Value(y) - floats.Dot(gy, dx) - curved; !(slack > -1e-12*class.L*floats.Dot(x, x)) {
				t.Errorf("%v: an interpolation inequality fails by %g at the scale %g", c, slack, scale)
			}
			copy(gy, gx)
			in.Noise()(gy)
			if floats.Distance(gx, gy, 2) > (c.delta+1e-15)*floats.Norm(gx, 2) {
				t.Errorf("%v: the noise is too large", c)
			}
		}
	}
}

// Programs that were written for witnesses in the plane keep working where the witness is a sum.
func TestASumHasAnInstanceInThePlane(t *testing.T) {
	class := classOf(10)
	system := methodOf(t, "hb", class).System()
	b := bracketOf(t, system, class, analysis.Options{})
	in, err := b.Witness.Instance(system, class, 0) //nolint:staticcheck // the released form
	if err != nil || b.Witness.Sum == nil {
		t.Fatalf("%v: %v", b.Witness, err)
	}
	if in.Dim() != 2 || math.Abs(in.Rate()-0.845779) > 1e-6 {
		t.Errorf("the instance has %d dimensions and the rate %v", in.Dim(), in.Rate())
	}
}

// F(0.1, 1) as float64 values and as typed differ by a rounding error, and so must their brackets.
func TestATypedClassHasTheWitnessesOfOneGradient(t *testing.T) {
	class := lure.Class{M: 0.1, L: 1}
	for text, delta := range map[string]float64{"x = x - 2*grad(x)": 0, "x, p = x - 2.75*grad(x) + 0.4375*(x - p), x": 0.25} {
		options := analysis.Options{Delta: delta}
		want := bracketOf(t, modelOf(t, text, class).System(), class, options)
		got := modelRate(t, modelOf(t, "f in F(0.1, 1); "+text, class), options)
		if got.Verdict != analysis.Diverges || math.Abs(got.Lower-want.Lower) > 1e-9 || got.AttainedOn() != want.AttainedOn() {
			t.Errorf("%s: %v on %s, want %v on %s", text, got, got.AttainedOn(), want, want.AttainedOn())
		}
		if _, err := verified(encoded(t, got)); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestStoredClaimsWithTermsAndOneGradient(t *testing.T) {
	for name, text := range samplesIn(t, "gradient-certificate-v3") {
		if claim, err := verified(text); err != nil || !strings.HasPrefix(name, string(claim.Verdict)) {
			t.Errorf("%s: %q, %v", name, claim.Verdict, err)
		}
		expectRejected(t, verified, text, []alteration{{"version", 2, "needs version 3"}, {"claim.terms.0.L", "0.33", "the witness"}})
	}
}
