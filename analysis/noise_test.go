package analysis_test

import (
	"math"
	"testing"

	"github.com/lureopt/lureopt/analysis"
)

func limitOf(t *testing.T, name string, kappa float64, kind analysis.Kind) analysis.NoiseBracket {
	t.Helper()
	limit, err := analysis.NoiseLimit(t.Context(), methodOf(t, name, classOf(kappa)).System(), classOf(kappa), analysis.Options{Analysis: kind})
	if err != nil {
		t.Fatal(err)
	}
	return limit
}

// These methods first fail on the quadratic of curvature L with u = (1 + δ)∇f, at
// αL(1 + δ)(1 + 2γ) = 2(1 + β). The five digits were computed with CVXOPT.
func TestNoiseLimit(t *testing.T) {
	for name, digits := range map[string]float64{"tmm": 0.13208, "fgm": 0.49044, "rmm:nu=0.5": 0.50447, "gm": 1, "gm-fast": 0.1} {
		p, _ := methodOf(t, name, classOf(10)).Parameters()
		want := 2*(1+p.Beta)/(p.Alpha*10*(1+2*p.Gamma)) - 1
		for _, kind := range []analysis.Kind{analysis.IQC, analysis.Auto} {
			got := limitOf(t, name, 10, kind)
			if !got.Converges || got.Lower > want || got.Upper < want-1e-15 || got.Upper-got.Lower > 1e-6*want || math.Abs(got.Lower-digits) > 5e-6 {
				t.Errorf("%s by %s: %+v, want %v", name, kind, got, want)
			}
		}
	}
}

func TestNoiseLimitWithAGap(t *testing.T) {
	for _, c := range []struct {
		name  string
		kappa float64
	}{{"hb", 10}, {"hb", 12}} {
		papers, tight := limitOf(t, c.name, c.kappa, analysis.IQC), limitOf(t, c.name, c.kappa, analysis.Auto)
		if !(papers.Lower < tight.Lower && tight.Lower < tight.Upper && tight.Upper <= papers.Upper) {
			t.Errorf("%s: %+v by the papers' LMI, and %+v by auto", c.name, papers, tight)
		}
		for delta, want := range map[float64]analysis.Verdict{tight.Lower: analysis.Converges, tight.Upper: analysis.Diverges} {
			if got := rateOf(t, c.name, c.kappa, analysis.Options{Delta: delta}).Verdict; got != want {
				t.Errorf("%s at δ = %v: %s, want %s", c.name, delta, got, want)
			}
		}
	}
	if got := limitOf(t, "hb", 25, analysis.Auto); got != (analysis.NoiseBracket{}) {
		t.Errorf("hb at κ = 25 bears no noise, but got %+v", got)
	}
}

func TestRateCurveReachesOne(t *testing.T) {
	curve, err := analysis.RateCurve(t.Context(), methodOf(t, "tmm", classOf(10)).System(), classOf(10), []float64{0.2, 0, 0.1}, analysis.Options{})
	if err != nil || len(curve.Delta) != 5 {
		t.Fatalf("%+v, %v", curve, err)
	}
	if math.Abs(curve.Upper[1]-0.926030) > 1e-6 || curve.Upper[2] < 0.99999 || curve.Upper[2] >= 1 || curve.Lower[3] < 1 {
		t.Errorf("%+v", curve)
	}
}

// The rates were computed with CVXOPT. The minimum is so flat that they fix ν only to about 1e-4.
func TestBestRobust(t *testing.T) {
	best := func(delta float64) (nu, rate float64) {
		tuning, bracket, err := analysis.BestRobust(t.Context(), classOf(10), analysis.Options{Delta: delta, Analysis: analysis.IQC})
		if err != nil {
			t.Fatal(err)
		}
		return tuning.Nu, bracket.Upper
	}
	for _, want := range [][3]float64{{0, 0, 0.683772}, {0.1, 0.1508, 0.745662}, {0.25, 0.3341, 0.816910}, {0.4, 0.4833, 0.872150}} {
		if nu, rate := best(want[0]); math.Abs(nu-want[1]) > 1e-4 || math.Abs(rate-want[2]) > 1e-6 {
			t.Errorf("δ = %g: ν = %v with rate %v, want %v", want[0], nu, rate, want[1:])
		}
	}
	// The paper: FGM is the faster for 0.26 < δ < 0.41, and RMM can be tuned for any δ below 1.
	for delta, fgmWins := range map[float64]bool{0.26: false, 0.27: true, 0.41: true, 0.42: false, 0.999: false} {
		_, rate := best(delta)
		if fgm := rateOf(t, "fgm", 10, analysis.Options{Delta: delta, Analysis: analysis.IQC}).Upper; fgm < rate != fgmWins || rate >= 1 {
			t.Errorf("δ = %g: FGM has %v and the best RMM %v", delta, fgm, rate)
		}
	}
	if nu, rate := best(1); math.Abs(nu-0.95) > 1e-15 || rate != none {
		t.Errorf("δ = 1: ν = %v with rate %v", nu, rate)
	}
}

// The sector constraint proves nothing of TMM, so the search has to go on.
func TestBestRobustUnderAWeakAnalysis(t *testing.T) {
	_, bracket, err := analysis.BestRobust(t.Context(), classOf(10), analysis.Options{Analysis: analysis.Sector})
	if err != nil || bracket.Upper >= 0.9 {
		t.Errorf("the rate is %v, where the gradient method has 0.9 (%v)", bracket.Upper, err)
	}
}
