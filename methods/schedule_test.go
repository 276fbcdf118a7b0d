package methods_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

var timeVaryingSpecs = []string{
	"agd", "agd+:restart=2", "axgd:p=0.5,scale=0.5", "to-agd+:variance=2", "mu-agd+", "mu-agd+:p=2,cap=1", "mu-agd+:ratio=0.001",
	"primal-dual", "monotone", "regularized:eps=0.001", "avsgd", "accsgd:c=2", "avaccsgd", "avaccsgd:regularized=1", "ogm", "item",
}

func fromSpec(t *testing.T, text string, setup methods.Setup) methods.Method {
	t.Helper()
	method, err := methods.Parse(text, setup)
	if err != nil {
		t.Fatalf("%s on %v: %v", text, setup.Class, err)
	}
	return method
}

func TestSchedulesIgnoreTheOriginExactly(t *testing.T) {
	for _, class := range []lure.Class{{M: 1, L: 1}, {M: 0.3, L: 7}, {M: 1e-6, L: 1e6}} {
		for _, text := range timeVaryingSpecs {
			method := fromSpec(t, text, methods.Setup{Class: class, Steps: 3000})
			if method.Name() != text || method.Linear() == (text == "monotone" || text == "agd+:restart=2") || (method.System() != nil) != (text == "primal-dual") {
				t.Errorf("%s has the name %q, Linear() = %v and the system %v", text, method.Name(), method.Linear(), method.System())
			}
			stages, err := method.Schedule().Stages(3000)
			if err != nil {
				t.Fatalf("%s on %v: %v", text, class, err)
			}
			for k, stage := range stages {
				exact := stage.A[0] == 1 && stage.C[0] == 1 && stage.Output[0] == 1
				for i := 1; i < stage.Order(); i++ {
					exact = exact && stage.A[i*stage.Order()] == 0
				}
				if !exact {
					t.Fatalf("%s on %v: stage %d is %+v", text, class, k+1, stage)
				}
			}
		}
	}
}

func TestPrimalDualIsTheFastGradientMethod(t *testing.T) {
	setup := methods.Setup{Class: lure.Class{M: 2, L: 50}}
	got, want := fromSpec(t, "primal-dual", setup).System().TransferFunction(), fromSpec(t, "fgm", setup).System().TransferFunction()
	for _, z := range []complex128{2, 1i, -0.5 + 0.3i} {
		if cmplx.Abs(got.At(z)/want.At(z)-1) > 1e-14 {
			t.Errorf("G(%v) = %v, want %v", z, got.At(z), want.At(z))
		}
	}
}

func TestBoundValues(t *testing.T) {
	convex, noisy := lure.Class{L: 1}, &methods.Guarantee{ZeroMean: true, Variance: 4}
	quadratic := func(c *methods.Conditions) {
		c.Noise = &methods.Guarantee{ZeroMean: true, Tau: 2}
		c.Spectrum = func() (_, _ []float64) { return []float64{1, 1e-9}, []float64{1, 0} }
	}
	for _, c := range []struct {
		spec, source string
		class        lure.Class
		steps        int
		change       func(*methods.Conditions)
		want         float64
	}{
		// The first two values are those in PEPit's documentation, and the rest follow from the formulas by hand.
		{"ogm", "Kim", lure.Class{L: 3}, 4, nil, 0.0767518},
		{"item", "Taylor", lure.Class{M: 0.001, L: 1}, 15, nil, math.Sqrt(0.756605)},
		{"gm", "Drori", convex, 5, nil, 1.0 / 22},
		{"agd+", "3.4", convex, 10, nil, 1.0 / 65},
		{"agd+", "3.5", convex, 2, func(c *methods.Conditions) { c.Noise, c.Reach = noisy, 3 }, 0.2 + 3*2},
		{"agd+", "3.7", convex, 2, func(c *methods.Conditions) { c.Noise = noisy }, (0.5 + 4*3.25) / 2.5},
		{"to-agd+:variance=4", "3.9", convex, 2, func(c *methods.Conditions) { c.Noise = noisy }, 1.5 * math.Sqrt(13) / 2.5},
		{"agd+:p=-0.5", "4.1", convex, 100, func(c *methods.Conditions) { c.Noise = noisy }, (0.5 + 4*math.Log(101)) / 10},
		{"agd+:p=-0.5", "4.1", convex, 1, func(c *methods.Conditions) { c.Noise = noisy }, 4.5},
		{"agd+", "bounded", convex, 2, func(c *methods.Conditions) { c.Noise = &methods.Guarantee{Bounded: 3} }, 3.2},
		{"agd+", "inexact", convex, 2, func(c *methods.Conditions) { c.Noise = &methods.Guarantee{Inexact: 3, L: 1} }, 0.2 + 3*3.5/2.5},
		{"agd+", "inexact", convex, 2, func(c *methods.Conditions) { c.Noise = &methods.Guarantee{Inexact: 3, L: 2} }, math.Inf(1)},
		{"agd+", "3.4", convex, 2, func(c *methods.Conditions) { c.Class.L = 2 }, math.Inf(1)},
		{"mu-agd+", "6.5", lure.Class{M: 0.5, L: 1}, 2, nil, (1 - math.Sqrt(0.5)) / 4},
		{"mu-agd+", "zero-mean", lure.Class{M: 0.25, L: 1}, 200, func(c *methods.Conditions) { c.Noise = noisy }, 8},
		{"avaccsgd", "Theorem 1", convex, 9, quadratic, 0.36 + 8*4*2/10.0},
		{"avaccsgd:gamma=0.5,regularized=1", "Theorem 2", convex, 9, quadratic, 74.0/50 + 8*4*1.6232674/10},
	} {
		conditions := methods.Conditions{Class: c.class, Distance: 1}
		if c.change != nil {
			c.change(&conditions)
		}
		got := math.NaN()
		for _, bound := range fromSpec(t, c.spec, methods.Setup{Class: c.class, Steps: c.steps}).Bounds(conditions) {
			if strings.Contains(bound.Source, c.source) {
				got = bound.At(c.steps+1, 0, c.steps)[2]
			}
		}
		if got != c.want && !(math.Abs(got/c.want-1) <= 1e-6) {
			t.Errorf("%s, %s, at step %d: got %.8g, want %.8g", c.spec, c.source, c.steps, got, c.want)
		}
	}
}

func TestTimeVaryingRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"agd:restart=3":          "restart = 3",
		"agd:restart=0.5":        "whole number",
		"agd+:scale=0":           "scale = 0",
		"axgd:p=100":             "p = 100",
		"to-agd+":                "number of steps",
		"ogm":                    "number of steps",
		"avaccsgd:regularized=1": "number of steps",
		"mu-agd+":                "m = 0",
		"mu-agd+:ratio=2":        "ratio = 2",
		"mu-agd+:cap=1":          "add p",
		"mu-agd+:p=1,ratio=0.1":  "not both",
		"primal-dual":            "m = 0",
		"monotone":               "m = 0",
		"regularized":            "accuracy is missing",
		"regularized:eps=1e-60":  "eps = 1e-60",
		"avsgd:gamma=-1":         "gamma = -1",
		"avaccsgd:delta=1.5":     "delta = 1.5",
		"accsgd:c=0":             "c = 0",
		"fmg":                    `did you mean "fgm"`,
		"adg+":                   `did you mean "agd+"`,
	} {
		if _, err := methods.Parse(text, methods.Setup{Class: lure.Class{L: 1}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", text, err, want)
		}
	}
}

// Stored certificates and users' states are in these coordinates. The values follow from
// the published formulas by hand, on F(1, 4) with N = 3.
func TestStagesKeepTheirCoordinates(t *testing.T) {
	const format = "%.4g %.4g %.4g %.4g %v %.4g %.4g"
	for text, want := range map[string]string{
		"fgm":                              "[1 0.3333 0 0.3333] [-0.25 -0.25] [1 0.3333] [1 0] false 0 []",
		"agd":                              "[1 0.6 0 0.4] [-0.25 -0.125] [1 0.6] [1 0] false 1.5 [2 1 1 0 1 0 1 0 1 0 1 -1 0 0]",
		"agd+":                             "[1 0.6 0 0.4] [-0.225 -0.15] [1 0.6] [1 0] false 1.5 [2 1 1 0.6 0.4 0 1]",
		"axgd":                             "[1 0 0 1] [0 -0.25] [1 0] [1 0] false 1 [2 1 1 0 1 0 1]",
		"mu-agd+":                          "[1 0.4333 0 0.4333] [-0.1 -0.1] [1 0.3333] [1 0] false 0 [1 1 1 0.5 0.5 0 0.8]",
		"primal-dual":                      "[1 0.3333 0 0.3333] [-0.25 -0.25] [1 0.3333] [1 0] false 0.5 []",
		"avsgd":                            "[1 0 0 0.6667] [-0.25 0.1667] [1 0] [1 1] false 0 [0 1 0 1 -0.6667 0 0]",
		"accsgd:c=0.5":                     "[1 0.5 0 0.5] [-0.25 -0.25] [1 0.5] [1 0] false 0 [0 1 0 1 1 0 0]",
		"regularized:eps=2.6666666666667":  "[1 0.25 0.25 0 0.25 0.25 0 -0.25 0.75] [-0.1875 -0.1875 0.1875] [1 0.3333 0] [1 0 0] false 0.5 []",
		"avaccsgd:regularized=1,gamma=0.3": "[1 0.9375 0 0.0625 0 0.9375 0 0.0625 0 -0.625 0.6667 -0.04167 0 -0.9375 0 0.9375] [-0.3 -0.3 0.2 0.3] [1 1 0 0] [1 0 1 0] false 0 [0 1 0 0 0 1 1 -0.6667 -1 0 0]",
	} {
		s := must(fromSpec(t, text, methods.Setup{Class: lure.Class{M: 1, L: 4}, Steps: 3}).Schedule().Stages(2))[1]
		var projections []float64
		for _, p := range s.Projections {
			projections = slices.Concat(projections, []float64{float64(p.Kind)}, p.Row, p.Column, []float64{p.Gain, p.Memory})
		}
		if got := fmt.Sprintf(format, s.A, s.B, s.C, s.Output, s.Partial, s.Weight, projections); got != want {
			t.Errorf("the second stage of %s is\n%s, want\n%s", text, got, want)
		}
	}
}

// A text has numbers where a simulation of the built-in would look at the problem, and must say so.
func TestEquationsSayWhatTheProblemWouldTune(t *testing.T) {
	plain := methods.Setup{Class: lure.Class{M: 1, L: 10}, Steps: 5}
	tuned := plain
	tuned.Trace, tuned.Variance, tuned.Distance, tuned.Diameter = 30, 100, 2, 0.01
	for _, text := range append(slices.Clone(timeVaryingSpecs), "avsgd:gamma=0.1", "regularized:eps=0.1,distance=3") {
		equations := fromSpec(t, text, plain).Equations()
		if follows := equations != fromSpec(t, text, tuned).Equations(); follows != strings.Contains(equations, "simulation") {
			t.Errorf("%s follows the problem: %v, and is shown as\n%s", text, follows, equations)
		}
	}
}
