package witness

import (
	"context"
	"encoding/csv"
	"errors"
	"math"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// tuned returns the system of a spec with at most one setting, such as "rmm:nu=0.5".
func tuned(spec string, class lure.Class) *lure.System {
	name, setting, hasSetting := strings.Cut(spec, ":")
	var settings []methods.Setting
	if hasSetting {
		key, value, _ := strings.Cut(setting, "=")
		settings = append(settings, methods.Setting{Key: key, Value: number(value)})
	}
	return must(methods.New(name, methods.Setup{Class: class}, settings...)).System()
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func readTable(t *testing.T, name string) [][]string {
	text := must(os.ReadFile(testenv.DataFile(t, name)))
	return must(csv.NewReader(strings.NewReader(string(text))).ReadAll())[1:]
}

func TestSpiralMeetsTheTableOfBrackets(t *testing.T) {
	for _, row := range readTable(t, "rates/brackets.csv") {
		class, delta := lure.Class{M: 1, L: number(row[1])}, number(row[2])
		system := tuned(row[0], class)
		w := must(Spiral(t.Context(), system, class, delta, Options{}))
		if w.Rate < number(row[5])-3e-8 || row[4] != "" && w.Rate > number(row[4])+1e-8 {
			t.Errorf("%v: rate %.9f", row, w.Rate)
		}
		if err := w.Check(system, class, delta); err != nil {
			t.Errorf("%v: %v", row, err)
		}
	}
}

func TestSpiralStaysBelowThePublishedRates(t *testing.T) {
	for _, row := range readTable(t, "rates/published.csv") {
		class := lure.Class{M: number(row[1]), L: number(row[2])}
		system := must(lure.Momentum(number(row[3]), number(row[4]), number(row[5])))
		if w := must(Spiral(t.Context(), system, class, 0, Options{})); w.Rate > number(row[6])+2e-5 {
			t.Errorf("%v: rate %v", row, w.Rate)
		}
	}
}

func TestSpiralMeetsReferenceValues(t *testing.T) {
	for _, c := range []struct {
		example
		want, within float64
	}{
		// Computed with NumPy.
		{example{"hb", 10, 0}, 0.84577974, 1e-8},
		{example{"hb", 25, 0}, 1.08012, 5e-6},
		{example{"fgm", 10, 0}, 0.75128109, 1e-8},
		{example{"tmm", 10, 0.25}, 1.26378721, 1e-8},
		// The closed form 1 − 1/√κ.
		{example{"tmm", 1e4, 0}, 0.99, 1e-12},
		{example{"tmm", 1e8, 0}, 0.9999, 1e-11},
		{example{"tmm", 1, 0}, 0, 0},
	} {
		if _, _, w, _ := c.build(t, 1); math.Abs(w.Rate-c.want) > c.within {
			t.Errorf("%v: rate %v, want %v", c.example, w.Rate, c.want)
		}
	}
}

// Each ζ was found on a dense grid, on a narrow ridge or cusp beside a lower one.
func TestSpiralFindsNarrowIslands(t *testing.T) {
	for _, c := range []struct {
		example
		radius, angle float64
	}{
		{example{"rhb:rho=0.8991951593167417", 60.87887455336263, 0.1618724345509933}, 0.9938, 2 * math.Pi / 9},
		{example{"rhb:rho=0.9745977212994426", 567.8617165725967, 0}, 0.99857, 2 * math.Pi / 14},
		{example{"rhb:rho=0.992162239162169", 655.55086918296, 0.08704825652108432}, 1.001678, 2 * math.Pi / 36},
		{example{"rhb:rho=0.888382201444466", 11.113989039202698, 0.12259105018759422}, 0.9299286, 0.1073},
		{example{"ram:rho=0.9997236755646047", 8140.597650887719, 0.032248616218566895}, 1.000003, 0.0298},
	} {
		if _, _, w, _ := c.build(t, 1); w.Rate < c.radius {
			t.Errorf("%v: rate %v, but there is a witness of %v at the angle %.4f", c.example, w.Rate, c.radius, c.angle)
		}
	}
}

// Near the largest δ that converges, the worst spiral is almost a cycle.
func TestSpiralCrossesOneContinuously(t *testing.T) {
	class := lure.Class{M: 1, L: 123}
	system := must(lure.Momentum(0.0168, 0.513, -0.0195))
	rate := func(delta float64) float64 { return must(Spiral(t.Context(), system, class, delta, Options{})).Rate }
	low, high := 0.0, 0.2
	for range 32 {
		if middle := (low + high) / 2; rate(middle) < 1 {
			low = middle
		} else {
			high = middle
		}
	}
	if below, above := rate(low), rate(high); below >= 1 || above < 1 || above-below > 1e-9 {
		t.Errorf("the rate jumps from %v to %v at δ = %v", below, above, low)
	}
}

func TestSpiralHonoursItsTolerance(t *testing.T) {
	for _, e := range spirals {
		class := lure.Class{M: 1, L: e.kappa}
		rate := func(tolerance float64) float64 {
			return must(Spiral(t.Context(), tuned(e.spec, class), class, e.delta, Options{Tolerance: tolerance})).Rate
		}
		limit := rate(1e-13)
		for _, tolerance := range []float64{1e-3, 1e-8, 1e-11} {
			if got := rate(tolerance); math.Abs(got-limit) > tolerance*math.Abs(1-limit)+1e-15 {
				t.Errorf("%v: rate %v at the tolerance %g, and %v at the finest", e, got, tolerance, limit)
			}
		}
	}
}

func TestSpiralUsesItsFloorAndCeiling(t *testing.T) {
	class := lure.Class{M: 1, L: 10}
	system := tuned("hb", class)
	search := func(options Options) *Witness { return must(Spiral(t.Context(), system, class, 0, options)) }
	best, quadratic := search(Options{Tolerance: 1e-11}), must(Quadratic(system, class, 0))
	if got := search(Options{Floor: best}); got != best {
		t.Errorf("an unbeaten floor gives %+v", got)
	}
	if got := search(Options{Floor: quadratic, Ceiling: 0.845907}); got.Rate < best.Rate-1e-8 {
		t.Errorf("between a floor and a true ceiling the rate is %v, want %v", got.Rate, best.Rate)
	}
	if got := search(Options{Floor: quadratic, Ceiling: quadratic.Rate}); got != quadratic {
		t.Errorf("a floor at the ceiling gives %+v", got)
	}
}

func TestSpiralRefusesBadInput(t *testing.T) {
	class := lure.Class{M: 1, L: 10}
	system := tuned("hb", class)
	for _, c := range []struct {
		trial
		options Options
	}{
		{trial{"no constant system", nil, class, 0}, Options{}},
		{trial{"no constant system", &lure.System{}, class, 0}, Options{}},
		{trial{"m = 0", system, lure.Class{L: 1}, 0}, Options{}},
		{trial{"δ = -1", system, class, -1}, Options{}},
		{trial{"δ = NaN", system, class, math.NaN()}, Options{}},
		{trial{"δ = +Inf", system, class, math.Inf(1)}, Options{}},
		{trial{"tolerance NaN", system, class, 0}, Options{Tolerance: math.NaN()}},
		{trial{"tolerance 1", system, class, 0}, Options{Tolerance: 1}},
		{trial{"ceiling -1", system, class, 0}, Options{Ceiling: -1}},
		{trial{"floor", system, class, 0}, Options{Floor: &Witness{Kind: KindQuadratic, Rate: 1, Curvature: 1}}},
	} {
		if _, err := Spiral(t.Context(), c.system, c.class, c.delta, c.options); err == nil || !strings.Contains(err.Error(), c.name) {
			t.Errorf("got %v, want an error with %q", err, c.name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Spiral(ctx, system, class, 0, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gives %v", err)
	}
}

func TestSpiralGivesOneAnswerFromManyGoroutines(t *testing.T) {
	system, class, want, in := example{"fgm", 10, 0.05}.build(t, 1)
	value := in.Value([]float64{1, 2})
	var group sync.WaitGroup
	for range 4 {
		group.Add(1)
		go func() {
			defer group.Done()
			if got := must(Spiral(t.Context(), system, class, 0.05, Options{})); *got != *want || in.Value([]float64{1, 2}) != value {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}()
	}
	group.Wait()
}

func BenchmarkSpiral(b *testing.B) {
	for _, e := range []example{{"hb", 10, 0}, {"fgm", 100, 0}, {"fgm", 1000, 0.25}, {"fgm", 1e8, 0}, {"tmm", 100, 0}} {
		system, class, w, _ := e.build(b, 1)
		b.Run(e.String(), func(b *testing.B) {
			for b.Loop() {
				must(Spiral(b.Context(), system, class, e.delta, Options{}))
			}
		})
		b.Run(e.String()+",check", func(b *testing.B) {
			for b.Loop() {
				must(w, w.Check(system, class, e.delta))
			}
		})
	}
}
