package analysis_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// papersLMI keeps a test quick.
func papersLMI(delta float64) analysis.Options {
	return analysis.Options{Delta: delta, Analysis: analysis.IQC}
}

// designOf checks what holds of every design: its brackets are those of its method,
// its certificate is valid, it meets the cap, and no rival has a better bound.
func designOf(t *testing.T, class lure.Class, options analysis.DesignOptions) analysis.DesignResult {
	t.Helper()
	d, err := analysis.Design(t.Context(), class, options)
	if err != nil {
		t.Fatal(err)
	}
	if again := bracketOf(t, d.Method.System(), class, options.Rate); again.Upper != d.Rate.Upper || again.Lower != d.Rate.Lower {
		t.Errorf("the design has [%v, %v], but its method [%v, %v]", d.Rate.Lower, d.Rate.Upper, again.Lower, again.Upper)
	}
	if _, err := verified(encoded(t, d.Rate)); err != nil {
		t.Error(err)
	}
	for _, c := range []*analysis.Candidate{&d.Candidate, d.RMM, d.FGM, d.RAM} {
		if c == nil {
			continue
		}
		if c.Rate.Upper < d.Rate.Upper {
			t.Errorf("%s has the rate %v, and the design only %v", c.Method.Name(), c.Rate.Upper, d.Rate.Upper)
		}
		if limit := options.MaxSensitivity; limit > 0 {
			again, err := analysis.Sensitivity(t.Context(), c.Method.System(), class, analysis.SensitivityOptions{})
			if err != nil || again != *c.Sensitivity || !(again.Upper <= limit) {
				t.Errorf("%s has the sensitivity %v, said to be %v, under the cap %v (%v)", c.Method.Name(), again, *c.Sensitivity, limit, err)
			}
		}
	}
	return d
}

func skipSearchIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("a search takes a thousand solves")
	}
}

func TestDesignMatchesAPlainSearch(t *testing.T) {
	skipSearchIfShort(t)
	// Found by Nelder–Mead on the papers' LMI, computed with CVXOPT.
	for _, c := range []struct{ kappa, delta, rate float64 }{
		{10, 0.1, 0.73198}, {10, 0.3, 0.81604}, {10, 0.5, 0.88562}, {100, 0.1, 0.92248}, {100, 0.3, 0.95555},
	} {
		if d := designOf(t, classOf(c.kappa), analysis.DesignOptions{Rate: papersLMI(c.delta)}); !(d.Rate.Upper <= c.rate) {
			t.Errorf("κ = %g, δ = %g: the rate is %v, want at most %v", c.kappa, c.delta, d.Rate.Upper, c.rate)
		}
	}
}

func TestDesignGainsFromALift(t *testing.T) {
	skipSearchIfShort(t)
	lifted := designOf(t, classOf(1000), analysis.DesignOptions{Rate: analysis.Options{Delta: 0.4}})
	// On the papers' LMI the best method gains under 1% over the RMM.
	if gain := (1 - lifted.Rate.Upper) / (1 - lifted.RMM.Rate.Upper); !(gain > 1.05) {
		t.Errorf("1 − ρ is %v times that of the best RMM, want over 1.05", gain)
	}
}

func TestDesignClosedForms(t *testing.T) {
	for _, c := range []struct{ kappa, delta, limit, want float64 }{
		{1, 0, 0, 0}, {2, 0, 0, 1 - math.Sqrt(0.5)}, {100, 0, 0, 0.9}, {1e8, 0, 0, 0.9999}, // 1 − 1/√κ
		{100, 0, 1e3, 0.9}, // a loose cap
		{1, 0.3, 0, 0.3},   // the noise alone is left
	} {
		d := designOf(t, classOf(c.kappa), analysis.DesignOptions{Rate: papersLMI(c.delta), MaxSensitivity: c.limit})
		if !(math.Abs(d.Rate.Upper-c.want) <= 2e-6*(1-c.want)) {
			t.Errorf("%+v: the rate is %v", c, d.Rate.Upper)
		}
	}
}

func TestDesignIgnoresScale(t *testing.T) {
	skipSearchIfShort(t)
	for _, m := range []float64{3e-20, 7e30} {
		// The plain search finds 0.81604 at m = 1.
		if d := designOf(t, lure.Class{M: m, L: 10 * m}, analysis.DesignOptions{Rate: papersLMI(0.3)}); !(math.Abs(d.Rate.Upper-0.81604) < 1e-5) {
			t.Errorf("m = %g: the rate is %v", m, d.Rate.Upper)
		}
	}
}

func TestDesignUnderACap(t *testing.T) {
	skipSearchIfShort(t)
	class, limit := classOf(10), 0.1
	d := designOf(t, class, analysis.DesignOptions{MaxSensitivity: limit})
	if d.RMM != nil || d.FGM != nil {
		t.Error("an RMM or FGM is said to meet a cap that GM, with √(1/19), misses")
	}
	rho, _ := d.RAM.Method.PublishedRate()
	faster, err := methods.New("ram", methods.Setup{Class: class}, methods.Setting{Key: "rho", Value: 1 - 1.00001*(1-rho)})
	if err != nil {
		t.Fatal(err)
	}
	if b, err := analysis.Sensitivity(t.Context(), faster.System(), class, analysis.SensitivityOptions{}); err != nil || b.Upper <= limit {
		t.Errorf("%s, faster than the best RAM, meets the cap too: %v (%v)", faster.Name(), b, err)
	}
	if gain := (1 - d.Rate.Upper) / (1 - rho); !(gain > 1.02) {
		t.Errorf("1 − ρ is %v times that of the best RAM, want over 1.02", gain)
	}
}

// A slow heavy ball with a double pole ρ has the sensitivity √(1 − ρ)/(2m) on the
// quadratic of curvature m, and a gradient method √2 times that.
func TestDesignFindsMomentumUnderATightCap(t *testing.T) {
	skipSearchIfShort(t)
	const m, limit = 4, 0.0025
	d := designOf(t, lure.Class{M: m, L: m}, analysis.DesignOptions{MaxSensitivity: limit})
	if want := 4 * (m * limit) * (m * limit); !(math.Abs((1-d.Rate.Upper)/want-1) < 0.01) {
		t.Errorf("1 − ρ = %v, want about %v", 1-d.Rate.Upper, want)
	}
}

func TestDesignUnderNoiseAndACap(t *testing.T) {
	skipSearchIfShort(t)
	d := designOf(t, classOf(10), analysis.DesignOptions{Rate: papersLMI(0.3), MaxSensitivity: 0.3})
	// The plain search finds 0.81604 without the cap, which binds.
	if !(d.Rate.Upper > 0.82 && d.Rate.Upper < min(d.RMM.Rate.Upper, d.RAM.Rate.Upper)-0.005) {
		t.Errorf("the rate is %v, against %v for RMM and %v for RAM", d.Rate.Upper, d.RMM.Rate.Upper, d.RAM.Rate.Upper)
	}
}

func TestDesignWhereNothingConverges(t *testing.T) {
	for _, c := range []struct{ delta, limit float64 }{{1, 0}, {3, 0}, {1, 0.1}} {
		d := designOf(t, classOf(10), analysis.DesignOptions{Rate: analysis.Options{Delta: c.delta}, MaxSensitivity: c.limit})
		if p, _ := d.Method.Parameters(); d.Rate.Verdict != analysis.Diverges || p.Beta != 0 || p.Gamma != 0 {
			t.Errorf("%+v: %s %s", c, d.Method.Name(), d.Rate.Verdict)
		}
	}
}

func TestDesignRefusals(t *testing.T) {
	for _, c := range []struct {
		class   lure.Class
		options analysis.DesignOptions
		want    string
	}{
		{lure.Class{L: 1}, analysis.DesignOptions{}, "m = 0"},
		{classOf(10), analysis.DesignOptions{Rate: papersLMI(-0.1)}, "δ = -0.1"},
		{classOf(10), analysis.DesignOptions{MaxSensitivity: -1}, "cap -1"},
		{classOf(10), analysis.DesignOptions{MaxSensitivity: math.NaN()}, "cap NaN"},
		{classOf(10), analysis.DesignOptions{MaxSensitivity: math.Inf(1)}, "finite"},
		{lure.Class{M: 0.01, L: 1}, analysis.DesignOptions{MaxSensitivity: 1e-4}, "= 0.001"},
	} {
		if _, err := analysis.Design(t.Context(), c.class, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v, %+v: the error is %v, want %q in it", c.class, c.options, err, c.want)
		}
	}
}

// fuse is a context that ends after it has been asked a number of times.
type fuse struct {
	context.Context
	left *int
}

func (f fuse) Err() error {
	if *f.left--; *f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestDesignStopsAtAnyStage(t *testing.T) {
	options := analysis.DesignOptions{MaxSensitivity: 0.1}
	for asks := 0; asks < 5000; asks = 3*asks + 1 {
		left := asks
		if _, err := analysis.Design(fuse{context.Background(), &left}, classOf(10), options); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d checks: the error is %v", asks, err)
		}
	}
}

func ExampleDesign() {
	options := analysis.DesignOptions{Rate: analysis.Options{Delta: 0.3}}
	design, err := analysis.Design(context.Background(), lure.Class{M: 1, L: 10}, options)
	if err != nil {
		panic(err)
	}
	p, _ := design.Method.Parameters()
	fmt.Printf("α = %.2f, β = %.2f, γ = %.2f\n", p.Alpha, p.Beta, p.Gamma)
	fmt.Printf("rate %.4f, against %.4f for FGM\n", design.Rate.Upper, design.FGM.Rate.Upper)
	// Output:
	// α = 0.11, β = 0.51, γ = 0.46
	// rate 0.8160, against 0.8335 for FGM
}

func BenchmarkDesign(b *testing.B) {
	for _, c := range []struct{ kappa, delta, limit float64 }{{10, 0.3, 0}, {100, 0.3, 0}, {1e4, 0.9, 0}, {100, 0, 0.1}} {
		b.Run(fmt.Sprintf("κ=%g,δ=%g,cap=%g", c.kappa, c.delta, c.limit), func(b *testing.B) {
			for b.Loop() {
				if _, err := analysis.Design(b.Context(), classOf(c.kappa), analysis.DesignOptions{Rate: analysis.Options{Delta: c.delta}, MaxSensitivity: c.limit}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
