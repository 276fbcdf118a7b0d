package witness

import (
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

func TestCheckNamesTheReason(t *testing.T) {
	system, class, spiral, _ := example{"hb", 10, 0.05}.build(t, 1)
	quadratic := must(Quadratic(system, class, 0.05))
	type claim struct {
		Witness
		trial
	}
	for _, c := range []struct {
		from   *Witness
		reason string
		change func(*claim)
	}{
		{spiral, "of kind", func(c *claim) { c.Kind = "cycle" }},
		{spiral, "not finite", func(c *claim) { c.Tilt = math.NaN() }},
		{spiral, "claims the rate", func(c *claim) { c.Rate = math.Nextafter(c.Rate, 2) }},
		{spiral, "claims the rate", func(c *claim) { c.Rate = -c.Rate }},
		{spiral, "larger than δ", func(c *claim) { c.delta *= 1 - 1e-12 }},
		{spiral, "steps apart", func(c *claim) { c.class.L *= 1 - 1e-6 }},
		{spiral, "steps apart", func(c *claim) { c.class.M *= 1 + 1e-6 }},
		{spiral, "steps apart", func(c *claim) { c.Offset = complexOf(c.Zeta()*(1+1e-7) - 1) }},
		{spiral, "steps apart", func(c *claim) { c.Tilt += 1e-5 }},
		{spiral, "minimiser", func(c *claim) { c.Tilt = 1e300 }},
		{spiral, "no function", func(c *claim) { c.system = tuned("gm", class) }},
		{spiral, "cannot follow", func(c *claim) { c.Offset = Complex{} }},
		{spiral, "unit circle", func(c *claim) { c.Offset, c.class = Complex{-1, 1}, lure.Class{M: 0.01, L: 1000} }},
		{spiral, "stride", func(c *claim) { c.Stride = 0 }},
		{spiral, "stride", func(c *claim) { c.Stride = math.MaxInt }},
		{spiral, "must not be given", func(c *claim) { c.Curvature = 1 }},
		{quadratic, "outside", func(c *claim) { c.class = lure.Class{M: 2, L: 9} }},
		{quadratic, "as far out", func(c *claim) { c.Offset = complexOf(c.Zeta()*(1+1e-13) - 1) }},
		{quadratic, "as far out", func(c *claim) { c.Offset, c.Rate = Complex{}, 1 }},
		{quadratic, "as far out", func(c *claim) { c.system = tuned("fgm", class) }},
		{quadratic, "no tilt", func(c *claim) { c.Stride = 1 }},
	} {
		changed := claim{*c.from, trial{"", system, class, 0.05}}
		if err := changed.Check(system, class, 0.05); err != nil {
			t.Fatal(err)
		}
		c.change(&changed)
		if err := changed.Check(changed.system, changed.class, changed.delta); err == nil || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%+v: got %v, want an error with %q", changed.Witness, err, c.reason)
		}
	}
	if err := (*Witness)(nil).Check(system, class, 0); err == nil {
		t.Error("a missing witness passes")
	}
}

// The bands, and so the g that the check walks, are the class's own inequality.
func TestTheBandsAreTheInequalityOfTheClass(t *testing.T) {
	random, inequality := rand.New(rand.NewPCG(2, 2)), lure.Class{M: 1, L: 2}.Term().Conditions().Inequalities[0]
	products := func(deltaY, deltaP, baseP complex128) (sum float64) {
		vectors := [...]complex128{interpolation.DeltaY: deltaY, interpolation.DeltaP: deltaP, interpolation.BaseP: baseP}
		for _, t := range inequality.Products {
			sum += t.Weight.Float() * estimate.Dot(vectors[t.U], vectors[t.V])
		}
		return sum
	}
	for range 100 {
		level, angle, tilt := -random.ExpFloat64(), 7*random.Float64(), random.NormFloat64()
		z, p := cmplx.Exp(complex(level, angle)), complex(random.Float64(), random.NormFloat64()/4)
		v := p * cmplx.Conj(1-p)
		fall := (real(p) - tilt*imag(p)) / 2 * (1 - estimate.Dot(z, z)) // h(1) − h(Z)
		want := min(fall+products(1-z, p-p*z, p*z), -fall+products(z-1, p*z-p, p))
		power := powerAt(level, angle, 1)
		b := power.band()
		if got := (real(v)*b.width - math.Abs(imag(v)*(tilt-b.centre))) * power.inside / 2; math.Abs(got-want) > 1e-14 {
			t.Errorf("at Z = %v the band leaves %v, and the class %v", z, got, want)
		}
	}
}

// The blocks and the tail must not step over a power that fails, and the sampled fit
// must not miss one: both are held against the least T over every power in turn.
func TestTheWalkAndTheFitAgreeWithEveryPower(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for range trials(150) {
		decay := math.Pow(10, -0.5-3*random.Float64())
		angle := 2*math.Pi/float64(1+random.IntN(12)) + decay*random.NormFloat64()*math.Pow(10, 1.5*random.Float64()-1)
		eta := cmplx.Rect(math.Exp(-decay), angle)
		var fit powerFit
		if !fit.solve(decay, cmplx.Phase(eta), math.Inf(1)) {
			t.Fatalf("η = %v: no fit", eta)
		}
		const slip = 1e-6
		// The tilts that each of two values of T allows.
		low, high := [2]float64{math.Inf(-1), math.Inf(-1)}, [2]float64{math.Inf(1), math.Inf(1)}
		slacks := [2]float64{fit.slack * (1 - slip), fit.slack * (1 + slip)}
		for z := eta; estimate.Dot(z, z) > 1e-22; z *= eta {
			for i, slack := range slacks {
				centre, width := 2*imag(z)/(1-estimate.Dot(z, z)), slack*estimate.Dot(1-z, 1-z)/(1-estimate.Dot(z, z))
				low[i], high[i] = max(low[i], centre-width), min(high[i], centre+width)
			}
		}
		if low[0] <= high[0] || low[1] > high[1] {
			t.Fatalf("η = %v: the fit's T = %v is not the least", eta, fit.slack)
		}
		for _, stride := range []int{fit.stride, 1 + random.IntN(5)} {
			for _, share := range []float64{-0.05, 0.05, 0.95, 1.05} {
				walk := powerWalk{slack: fixed(slacks[1]), tilt: fixed(low[1] + share*(high[1]-low[1]))}
				if err := walk.run(fixedPoint{fixed(real(eta)), fixed(imag(eta))}, stride); (err == nil) != (share > 0 && share < 1) {
					t.Errorf("η = %v, stride %d, λ at %g of its interval: %v", eta, stride, share, err)
				}
			}
		}
	}
}

func fixed(x float64) *big.Int { return fixedQuotient(exact.Float(x), exact.One()) }

func TestTheWalkRefusesEndlessWork(t *testing.T) {
	eta := cmplx.Rect(1-1e-14, 1)
	walk := powerWalk{slack: fixed(1e8), tilt: fixed(0)}
	if err := walk.run(fixedPoint{fixed(real(eta)), fixed(imag(eta))}, 1); err == nil || !strings.Contains(err.Error(), "more than") {
		t.Errorf("got %v", err)
	}
}

// A record that passes must stay below the proved rate of the heavy ball at κ = 10,
// 0.84590591 (computed with CVXOPT), and one saved earlier must go on passing.
func FuzzCheck(f *testing.F) {
	class := lure.Class{M: 1, L: 10}
	system := testenv.Must(lure.Momentum(0.2308861570204069, 0.26987386361223825, 0)) // as the records were saved for
	for _, saved := range []string{
		`{"kind":"quadratic","rate":0.5194938634454234,"offset":{"re":-0.48050613655457663,"im":0},"noise":{"re":0,"im":0},"curvature":1}`,
		`{"kind":"spiral","rate":0.8457797441870512,"offset":{"re":-1.4170263434246217,"im":0.7358209052255876},"noise":{"re":0,"im":0},"tilt":0.09405060212428634,"stride":1}`,
	} {
		var w Witness
		if err := errors.Join(json.Unmarshal([]byte(saved), &w), w.Check(system, class, 0)); err != nil {
			f.Fatal(err)
		}
		f.Add(w.Kind == KindSpiral, w.Offset.Re, w.Offset.Im, w.Curvature, w.Tilt, w.Stride)
	}
	f.Fuzz(func(t *testing.T, spiral bool, re, im, curvature, tilt float64, stride int) {
		w := Witness{Kind: KindQuadratic, Offset: Complex{re, im}, Curvature: curvature}
		if spiral {
			w = Witness{Kind: KindSpiral, Offset: w.Offset, Tilt: tilt, Stride: stride}
		}
		if w.Check(system, class, 0) == nil && cmplx.Abs(w.Zeta()) > 0.84590592 {
			t.Errorf("%+v passes", w)
		}
	})
}
