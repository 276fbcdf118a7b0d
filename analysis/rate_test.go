package analysis_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

var none = math.Inf(1)

// The reference values were computed with CVXOPT.
func TestPapersLMI(t *testing.T) {
	for name, rates := range map[string][4]float64{
		"tmm":        {0.683772, 0.926030, none, none},
		"fgm":        {0.751821, 0.774685, 0.818300, 0.864154},
		"rmm:nu=0.5": {0.761753, 0.794156, 0.835654, 0.872851},
	} {
		for i, delta := range []float64{0, 0.1, 0.25, 0.4} {
			got := rateOf(t, name, 10, analysis.Options{Delta: delta, Analysis: analysis.IQC}).Upper
			if got != rates[i] && !(math.Abs(got-rates[i]) <= 1e-6) {
				t.Errorf("%s at δ = %g: %.8f, want %g", name, delta, got, rates[i])
			}
		}
	}
}

func TestKnownBrackets(t *testing.T) {
	for _, c := range []struct {
		name       string
		kappa      float64
		options    analysis.Options
		lower      float64 // at least
		from, upTo float64 // the upper bound
	}{
		// Van Scoy and Lessard's 256-bit value is 0.927933110963822850…
		{"fgm", 100, analysis.Options{Tolerance: 1e-9, Lift: 3}, 0.927158, 0.92793311096382, 0.927933112},
		// The others were computed with CVXOPT.
		{"hb", 10, analysis.Options{Lift: 3}, 0.845779, 0.845905, 0.845907},
		{"hb", 10, analysis.Options{Analysis: analysis.Lyapunov}, 0.845779, 0.845905, 0.845907},
		{"hb", 10, analysis.Options{Analysis: analysis.IQC}, 0.519, 0.860408, 0.860409},
		{"fgm", 10, analysis.Options{Delta: 0.4, Lift: 3}, 0.861482, 0.862650, 0.862651},
		{"fgm", 10, analysis.Options{Analysis: analysis.Sector}, 0.683772, 0.9669999, 0.9670001},
		{"fgm", 10, analysis.Options{Analysis: analysis.Lyapunov, Lift: analysis.NoLift}, 0.751281, 0.9669999, 0.9670001},
	} {
		b := rateOf(t, c.name, c.kappa, c.options)
		if b.Lower < c.lower || b.Upper < c.from || b.Upper > c.upTo || b.Verdict != analysis.Converges {
			t.Errorf("%s at κ = %g, %+v: [%.14f, %.14f] %s", c.name, c.kappa, c.options, b.Lower, b.Upper, b.Verdict)
		}
	}
}

func TestClosedFormsAtAnyKappa(t *testing.T) {
	for _, name := range []string{"gm", "gm-fast", "tmm", "rmm:nu=0.01", "rmm:nu=0.5"} {
		for _, kappa := range []float64{1, 1.001, 1.5, 30, 1e4, 1e6, 1e8, 2e8, 1e9} {
			rho, _ := methodOf(t, name, classOf(kappa)).PublishedRate()
			for _, kind := range []analysis.Kind{analysis.Auto, analysis.IQC} {
				b := rateOf(t, name, kappa, analysis.Options{Analysis: kind})
				if share := (1 - b.Upper) / (1 - rho); !(share <= 1 && share >= 1-1e-5) {
					t.Errorf("%s at κ = %g by %s: 1 − upper is %.9f of the closed form", name, kappa, kind, share)
				}
			}
		}
	}
	for _, kappa := range []float64{1e6, 1e8} {
		if got := (1 - rateOf(t, "fgm", kappa, analysis.Options{}).Upper) * math.Sqrt(kappa); got < 0.66 {
			t.Errorf("fgm at κ = %g: (1 − upper)·√κ = %g", kappa, got)
		}
	}
}

// The state (x, x⁻) has two entries that all but cancel in a slow method.
func TestSlowMethodsStaySharpInTheUsualCoordinates(t *testing.T) {
	class, one := classOf(1e8), big.NewRat(1, 1)
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for _, gap := range []float64{1e-6, 1.5e-8, 1.1e-8} {
		p, err := methods.TuneRobustForRate(class, 1-gap)
		if err != nil {
			t.Fatal(err)
		}
		system, err := lure.NewRationalSystem(
			[][]*big.Rat{{new(big.Rat).Add(one, rat(p.Beta)), rat(-p.Beta)}, {one, rat(0)}},
			[]*big.Rat{rat(-p.Alpha), rat(0)}, []*big.Rat{new(big.Rat).Add(one, rat(p.Gamma)), rat(-p.Gamma)})
		if err != nil {
			t.Fatal(err)
		}
		if b := bracketOf(t, system, class, analysis.Options{}); !(1-b.Upper >= (1-1e-5)*(1-b.Lower)) {
			t.Errorf("1 − ρ = %g: the bracket is 1 − [%g, %g]", gap, 1-b.Lower, 1-b.Upper)
		}
	}
}

func TestGradientMethodUnderNoise(t *testing.T) {
	for _, kappa := range []float64{1, 3, 1000} {
		for _, delta := range []float64{1e-12, 0.1, 0.6, 0.99, 1, 2} {
			for _, share := range []float64{0.3, 1, 1.7} {
				alpha := share / kappa
				want := max(1-alpha*(1-delta), 1-alpha*kappa*(1-delta), alpha*kappa*(1+delta)-1)
				b := rateOf(t, fmt.Sprint("gm:alpha=", alpha), kappa, analysis.Options{Delta: delta})
				if math.Abs(b.Lower-want) > 1e-9 || b.Upper < want || want < 1 && b.Upper-want > 2e-6*(1-want) {
					t.Errorf("κ = %g, δ = %g, α = %g: [%v, %v], want %v", kappa, delta, alpha, b.Lower, b.Upper, want)
				}
			}
		}
	}
}

// At α = 2/L the method cycles, or is within a rounding error of doing so.
func TestStepTwoOverLNeverConverges(t *testing.T) {
	for _, kappa := range []float64{1, 2, 3, 7, 10, 49, 100, 1000, 1e6} {
		for _, kind := range []analysis.Kind{analysis.Auto, analysis.IQC, analysis.Sector, analysis.Lyapunov} {
			if b := rateOf(t, fmt.Sprint("gm:alpha=", 2/kappa), kappa, analysis.Options{Analysis: kind}); b.Verdict == analysis.Converges {
				t.Errorf("κ = %g by %s: said to converge at %v", kappa, kind, b.Upper)
			}
		}
	}
}

func TestVerdicts(t *testing.T) {
	if b := rateOf(t, "hb", 25, analysis.Options{}); b.Verdict != analysis.Diverges || math.Abs(b.Lower-1.08012) > 1e-5 || b.Upper != none {
		t.Errorf("hb at κ = 25: [%v, %v] %s", b.Lower, b.Upper, b.Verdict)
	}
	if b := rateOf(t, "hb", 25, analysis.Options{Analysis: analysis.IQC}); b.Verdict != analysis.Undecided || b.ProvedBy() != "" {
		t.Errorf("hb at κ = 25 by the papers' LMI: [%v, %v] %s", b.Lower, b.Upper, b.Verdict)
	}
}

// The rate is that of the whole state, even of a part that y does not see or u does not drive.
func TestHiddenModesCount(t *testing.T) {
	for _, pole := range []float64{0.2, 0.97, -1.5} {
		for _, vectors := range [][2][]float64{{{-0.1, 1}, {1, 0}}, {{-0.1, 0}, {1, 1}}, {{-0.1, 0}, {1, 0}}} {
			system := systemOf(t, mat.NewDense(2, 2, []float64{1, 0, 0, pole}), vectors[0], vectors[1])
			want := max(math.Abs(pole), 0.91)
			b := bracketOf(t, system, classOf(10), analysis.Options{Delta: 0.1})
			if math.Abs(b.Lower-want) > 1e-8 || b.Upper < want || want < 1 && b.Upper > want+1e-6 {
				t.Errorf("pole %g, B and C %v: [%v, %v], want %v", pole, vectors, b.Lower, b.Upper, want)
			}
		}
	}
}

func TestBadQuestions(t *testing.T) {
	system := methodOf(t, "fgm", classOf(10)).System()
	for want, options := range map[string]analysis.Options{
		"δ = -0.1": {Delta: -0.1}, "δ = NaN": {Delta: math.NaN()}, "lift 11": {Lift: 11},
		"tolerance 2": {Tolerance: 2}, `"best"`: {Analysis: "best"},
	} {
		if _, err := analysis.Rate(t.Context(), system, classOf(10), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want an error with %q", options, err, want)
		}
	}
	if _, err := analysis.Rate(t.Context(), nil, classOf(10), analysis.Options{}); err == nil {
		t.Error("a nil system was accepted")
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := analysis.Rate(ended, system, classOf(10), analysis.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gave %v", err)
	}
}

func TestTableOfBrackets(t *testing.T) {
	const tableError = 1e-8
	for _, row := range dataRows(t, "rates/brackets.csv") {
		kappa, delta := cellValue(t, row[1]), cellValue(t, row[2])
		papers, upper, lower := cellValue(t, row[3]), cellValue(t, row[4]), cellValue(t, row[5])
		if b := rateOf(t, row[0], kappa, analysis.Options{Delta: delta, Analysis: analysis.IQC}); b.Upper > papers+1e-5 || b.Upper < lower-tableError {
			t.Errorf("%v: the papers' LMI gives %v", row, b.Upper)
		}
		b := rateOf(t, row[0], kappa, analysis.Options{Delta: delta})
		if b.Upper > upper+1e-5 || b.Upper < lower-tableError || b.Lower < lower-1e-5 || b.Lower > upper+tableError || lower >= 1 && b.Verdict != analysis.Diverges ||
			lower < 1 && !(b.Upper-b.Lower <= closedWidth) {
			t.Errorf("%v: [%v, %v] %s", row, b.Lower, b.Upper, b.Verdict)
		}
	}
}

func TestPublishedRates(t *testing.T) {
	for _, row := range dataRows(t, "rates/published.csv") {
		name := fmt.Sprintf("momentum:alpha=%s,beta=%s,gamma=%s", row[3], row[4], row[5])
		if b := rateOf(t, name, cellValue(t, row[2]), analysis.Options{}); row[1] != "1" || b.Upper > cellValue(t, row[6])+2e-5 {
			t.Errorf("%v: upper = %v", row, b.Upper)
		}
	}
}
