package nyquist

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func TestClosedFormsAtAnyKappa(t *testing.T) {
	for _, k := range []float64{1, 1 + 1e-9, 1.001, 2, 1e4, 1e8, 1e12} {
		for _, m := range []float64{1, 3, 1e-6, 1e6} {
			class := lure.Class{M: m, L: m * k}
			if class.Check() != nil {
				class.L = math.Nextafter(class.L, 0)
			}
			for name, want := range map[string]float64{"gm": 1 - 1/k, "gm-fast": (k - 1) / (k + 1), "tmm": 1 - 1/math.Sqrt(k)} {
				c := must(loopOf(t, named(name, class), class).Fastest(t.Context(), ZamesFalb))
				near(t, fmt.Sprint(name, " on ", class), c.Upper, want, 1e-14)
				if c.Stability != Marginal || k == 1 && m == 1 && (c.Rho != 0 || c.Nu != 1) {
					t.Errorf("%s on %v: %s at %g with ν = %g", name, class, c.Stability, c.Rho, c.Nu)
				}
			}
		}
	}
}

// The table's columns are method, κ, δ, the LMI's rate by CVXOPT, a better upper bound, and a lower bound.
func TestTableOfBrackets(t *testing.T) {
	rows := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(testenv.DataFile(t, "rates/brackets.csv"))))).ReadAll())
	number := func(cell string) float64 {
		if cell == "" {
			return math.Inf(1)
		}
		return must(strconv.ParseFloat(cell, 64))
	}
	compared := 0
	for _, row := range rows[1:] {
		if number(row[2]) != 0 {
			continue
		}
		class := kappa(number(row[1]))
		system := must(methods.Parse("rmm:nu=0.5", methods.Setup{Class: class})).System()
		if row[0] != "rmm:nu=0.5" {
			system = named(row[0], class)
		}
		if got := must(loopOf(t, system, class).Fastest(t.Context(), ZamesFalb)).Upper; got > number(row[3])+1e-7 || got < number(row[5])-1e-8 {
			t.Errorf("%v: the rate is %v", row, got)
		}
		compared++
	}
	if compared == 0 {
		t.Error("the table has no row without noise")
	}
}

func TestNoGuarantee(t *testing.T) {
	for name, row := range map[string]struct {
		system *lure.System
		class  lure.Class
	}{
		"heavy ball, which cycles":   {named("hb", kappa(25)), kappa(25)},
		"step 2/L, rounded up":       {must(lure.Momentum(0.2, 0, 0)), kappa(10)},
		"step 2/L, rounded down":     {must(lure.Momentum(2.0/3, 0, 0)), kappa(3)},
		"step 2/L, exactly":          {must(lure.Momentum(0.5, 0, 0)), kappa(4)},
		"step 2/L with m = L":        {must(lure.Momentum(2, 0, 0)), kappa(1)},
		"a step uphill":              {must(lure.Momentum(-0.1, 0, 0)), kappa(10)},
		"a step that makes no move":  {must(lure.Momentum(1e-300, 0.5, 0)), kappa(10)},
		"parameters beyond all need": {must(lure.Momentum(1e100, -1e100, 1e100)), kappa(10)},
	} {
		for _, constraint := range []Constraint{ZamesFalb, Sector, Combined} {
			c := must(loopOf(t, row.system, row.class).Fastest(t.Context(), constraint))
			if c.Certified || c.Rho != 1 || !math.IsInf(c.Upper, 1) || math.IsNaN(c.Nu) {
				t.Errorf("%s, %v: certified %t at %v, ν = %g", name, constraint, c.Certified, c.Rho, c.Nu)
			}
		}
	}
}

func TestFastestOnRandomSystems(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	certified := 0
	for trial := range 40 {
		class := kappa(1 + 12*r.Float64())
		system := randomSystem(r, 1+trial%5, class)
		loop := loopOf(t, system, class)
		combined := must(loop.Fastest(t.Context(), Combined))
		for _, constraint := range []Constraint{ZamesFalb, Sector, Combined} {
			c := must(loop.Fastest(t.Context(), constraint))
			if c.Upper < combined.Upper-slack(c.Rho) {
				t.Errorf("trial %d: %v gives %v, below the combined %v", trial, constraint, c.Upper, combined.Upper)
			}
			for _, share := range []float64{0.3, 0.6, 0.9, 1 - 1e-6} {
				rho := c.Rho * share
				if below := must(loop.Curve(t.Context(), constraint, rho)); below.Certified || below.Stability == Stable && below.Nu > 0 {
					t.Errorf("trial %d: %v certifies %v, below its fastest rate %v", trial, constraint, rho, c.Rho)
				}
			}
		}
		if combined.Certified {
			certified++
		}
		for k := range 21 {
			if rate := rateOnQuadratic(system, 1+(class.L-1)*float64(k)/20); rate > combined.Upper+1e-13 {
				t.Errorf("trial %d: a quadratic has the rate %v, above the proved %v", trial, rate, combined.Upper)
			}
		}
	}
	if certified < 20 {
		t.Errorf("only %d systems have a rate", certified)
	}
}

// The method is built so that F = −(z² − a²)/(z² − 2az·cos θ + a²) at ρ = 0.8, which
// lies in the left half-plane. At larger rates the weight g = ρ is too large.
func TestCertifiedRatesNeedNotFormAnInterval(t *testing.T) {
	const rho, a, theta = 0.8, 0.99, 0.9
	sum, product := 2*a*rho*math.Cos(theta), a*a*rho*rho
	system, class := fromPolynomials(
		[]float64{-rho * rho * product, product + rho*rho*sum, -sum - rho*rho, 1},
		[]float64{0, -product, 0, 1})
	loop := loopOf(t, system, class)
	for rate, want := range map[float64]bool{0.8: true, 0.85: true, 0.9: false, 0.99: false} {
		fixed, best := must(loop.Curve(t.Context(), ZamesFalb, rate)), must(loop.Curve(t.Context(), Combined, rate))
		if fixed.Certified != want || !best.Certified {
			t.Errorf("at %g: Zames–Falb %t, combined %t", rate, fixed.Certified, best.Certified)
		}
	}
	fastest := must(loop.Fastest(t.Context(), ZamesFalb))
	if below := must(loop.Curve(t.Context(), ZamesFalb, fastest.Rho-1e-9)); fastest.Upper > rho || below.Certified {
		t.Errorf("the fastest rate is given as %v", fastest.Upper)
	}
}

func TestCombinedTakesTheBestWeight(t *testing.T) {
	class := kappa(7.5)
	system := must(lure.Momentum(0.17, 0.02, -0.6))
	loop := loopOf(t, system, class)
	if fixed, best := must(loop.Fastest(t.Context(), ZamesFalb)), must(loop.Fastest(t.Context(), Combined)); !(best.Upper < fixed.Upper-1e-3) {
		t.Errorf("combined %v, Zames–Falb %v", best.Upper, fixed.Upper)
	}
	c, onGrid := must(loop.Curve(t.Context(), Combined, 0.93)), math.Inf(-1)
	for i := range 201 {
		f, nu := definition(system, class, c.Rho, c.Rho*float64(i)/200), math.Inf(1)
		for k := range 2001 {
			nu = min(nu, -real(f(math.Pi*float64(k)/2000)))
		}
		onGrid = max(onGrid, nu)
	}
	near(t, "ν", c.Nu, onGrid, 1e-4)
}

func TestCoordinatesChangeNothing(t *testing.T) {
	class := kappa(10)
	change := mat.NewDense(2, 2, []float64{0.3, -1.7, 2.1, 0.9})
	var inverse, a mat.Dense
	if err := inverse.Inverse(change); err != nil {
		t.Fatal(err)
	}
	for _, system := range []*lure.System{named("fgm", class), named("hb", class), named("tmm", class), must(methods.Parse("rmm:nu=0.5", methods.Setup{Class: class})).System()} {
		var b, c mat.VecDense
		a.Product(change, system.A(), &inverse)
		b.MulVec(change, mat.NewVecDense(2, system.B()))
		c.MulVec(inverse.T(), mat.NewVecDense(2, system.C()))
		want := must(loopOf(t, system, class).Fastest(t.Context(), ZamesFalb))
		got := must(loopOf(t, must(lure.NewSystem(&a, b.RawVector().Data, c.RawVector().Data)), class).Fastest(t.Context(), ZamesFalb))
		near(t, "rate", got.Upper, want.Upper, 1e-10)
		near(t, "ν", got.Nu, want.Nu, 1e-8)
		if got.Stability != want.Stability {
			t.Errorf("%s, want %s", got.Stability, want.Stability)
		}
	}
}

func TestRationalEntries(t *testing.T) {
	one := []*big.Rat{big.NewRat(1, 1)}
	system := must(lure.NewRationalSystem([][]*big.Rat{one}, []*big.Rat{big.NewRat(-1, 3)}, one))
	// With α = 1/3 rounded, one step would not end the run, and the rate would not be 0.
	if c := must(loopOf(t, system, lure.Class{M: 3, L: 3}).Fastest(t.Context(), Sector)); c.Rho != 0 || !c.Certified {
		t.Errorf("certified %t at %g", c.Certified, c.Rho)
	}
}

func BenchmarkFastest(b *testing.B) {
	class, r := kappa(10), rand.New(rand.NewPCG(4, 4))
	for _, row := range []struct {
		name   string
		system *lure.System
	}{{"tmm", named("tmm", class)}, {"fgm", named("fgm", class)}, {"order 8", randomSystem(r, 8, class)}, {"order 32", randomSystem(r, 32, class)}} {
		b.Run(row.name, func(b *testing.B) {
			for b.Loop() {
				must(loopOf(b, row.system, class).Fastest(b.Context(), ZamesFalb))
			}
		})
	}
}
