package analysis_test

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/iqc"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// closedWidth is the width up to which these tests call a bracket closed.
const closedWidth = 1e-5

// The table's values are from a linear program in floating point.
func TestTrueRates(t *testing.T) {
	file, err := os.Open(testenv.Case(t, "true-rates.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	const tableError = 3e-6
	for _, row := range rows[1:] {
		lower, upper := cellValue(t, row[3]), cellValue(t, row[4])
		b := rateOf(t, row[0], cellValue(t, row[1]), analysis.Options{Delta: cellValue(t, row[2])})
		if b.Lower < lower-closedWidth || b.Lower > upper+tableError || b.Upper > upper+closedWidth || b.Upper < lower-tableError {
			t.Errorf("%v: %v", row, b)
		}
		if _, err := verified(encoded(t, b)); err != nil {
			t.Errorf("%v: %v", row, err)
		}
	}
}

func momentumOf(tb testing.TB, alpha, beta, gamma float64) *lure.System {
	tb.Helper()
	system, err := lure.Momentum(alpha, beta, gamma)
	if err != nil {
		tb.Fatal(err)
	}
	return system
}

// heavyBallCell returns one of the 10⁴ methods that examples/heavy-ball-map draws for κ = 25.
func heavyBallCell(tb testing.TB, index int) *lure.System {
	return momentumOf(tb, 4.0/25*(float64(index/100)+0.5)/100, (float64(index%100)+0.5)/100, 0)
}

// randomQuestion returns a method of order 1 to 4, with κ up to 10³ and δ up to 0.5. Few random
// matrices leave a gap, so one method in five has a high momentum.
func randomQuestion(tb testing.TB, seed int) (*lure.System, lure.Class, float64) {
	rng := rand.New(rand.NewPCG(uint64(seed), 13))
	system, class := randomMethod(tb, rng, 1+seed%4)
	wider := classOf(math.Pow(1000, rng.Float64()))
	b := system.B()
	for i := range b {
		b[i] *= class.L / wider.L
	}
	if system = systemOf(tb, system.A(), b, system.C()); seed%5 == 0 {
		beta := 1 - math.Pow(wider.L, -0.7*rng.Float64())
		system = momentumOf(tb, -b[0], beta, 1.2*beta*rng.Float64())
	}
	return system, wider, float64(min(seed%3, 1)) * 0.5 * rng.Float64()
}

// closure counts the brackets that are left open among those of methods that may converge.
type closure struct {
	open, all int
}

func (c *closure) add(t *testing.T, name string, b analysis.Bracket) {
	t.Helper()
	if b.Verdict == analysis.Diverges {
		return
	}
	if c.all++; !(b.Upper-b.Lower <= closedWidth) {
		c.open++
		t.Logf("%s stays open: %v", name, b)
	}
}

func (c *closure) require(t *testing.T, atLeast int) {
	t.Helper()
	if t.Logf("%d of %d brackets stay open", c.open, c.all); c.open*200 > c.all || c.all < atLeast {
		t.Errorf("99.5%% of at least %d must close", atLeast)
	}
}

func closeHeavyBallMap(t *testing.T, stride int) {
	var c closure
	for index := 0; index < 10_000; index += stride {
		c.add(t, fmt.Sprint("cell ", index), bracketOf(t, heavyBallCell(t, index), classOf(25), analysis.Options{}))
	}
	c.require(t, 4500/stride)
}

func closeRandomMethods(t *testing.T, count int) {
	var c closure
	for seed := range count {
		system, class, delta := randomQuestion(t, seed)
		c.add(t, fmt.Sprint("seed ", seed), bracketOf(t, system, class, analysis.Options{Delta: delta}))
	}
	c.require(t, count/2)
}

func TestBracketsCloseOnASampleOfTheHeavyBallMap(t *testing.T) { closeHeavyBallMap(t, 137) }

func TestBracketsCloseOnTheHeavyBallMap(t *testing.T) {
	testenv.Long(t)
	closeHeavyBallMap(t, 1)
}

func TestBracketsCloseForSomeRandomMethods(t *testing.T) { closeRandomMethods(t, trials(100)) }

func TestBracketsCloseForRandomMethods(t *testing.T) {
	testenv.Long(t)
	closeRandomMethods(t, 3000)
}

// For these the first estimates of the root are far too high, and the later ones below the one spiral that attains it.
func TestBracketsCloseDownToASpiral(t *testing.T) {
	for _, seed := range []int{198, 613, 1109, 1493} {
		system, class, delta := randomQuestion(t, seed)
		if b := bracketOf(t, system, class, analysis.Options{Delta: delta}); !(b.Upper-b.Lower <= 1e-6) {
			t.Errorf("seed %d: %v", seed, b)
		}
	}
}

// The search gets no help here but the worst quadratic. The LMI and the single spiral share no
// arithmetic with it, so they must neither cross it nor, where they meet, differ from it.
func TestSearchAloneAgreesWithLiftsAndSpirals(t *testing.T) {
	const tolerance = 1e-5
	compared := 0
	for seed := range trials(60) {
		system, class, delta := randomQuestion(t, 5*seed+seed%2)
		quadratic, err := witness.SlowestLinear(t.Context(), testenv.Must(system.Model(class)), delta)
		if err != nil {
			t.Fatal(err)
		}
		lifted := bracketOf(t, system, class, analysis.Options{Delta: delta, Analysis: analysis.Lyapunov, Lift: 2})
		if lifted.Upper > 0.98 {
			continue
		}
		multiplier, sum, err := iqc.TrueRate(t.Context(), testenv.Must(system.Model(class)), delta, nil, iqc.Options{Lower: quadratic.Lower(), Tolerance: tolerance})
		if err != nil || multiplier == nil {
			t.Fatalf("seed %d: no multiplier for %v: %v", seed, lifted, err)
		}
		lower, upper := quadratic.Lower(), multiplier.Rho
		if sum != nil {
			lower = sum.Rho
		}
		if slack := tolerance * (1 - lower); lower > lifted.Upper || upper < lifted.Lower || upper > lifted.Upper+slack || lower < lifted.Lower-slack {
			t.Errorf("seed %d: the search gives [%v, %v], and a lift with a spiral %v", seed, lower, upper, lifted)
		}
		if lifted.Upper-lifted.Lower < 1e-6 {
			compared++
		}
	}
	if compared < trials(60)/6 {
		t.Errorf("only %d closed brackets were compared", compared)
	}
}

// No single spiral grows here, and no LMI proves a rate.
func TestSumsOfSpiralsSettleAVerdict(t *testing.T) {
	system, class, options := momentumOf(t, 0.0888, 0.635, 0), classOf(25), analysis.Options{Tolerance: 1e-4, Lift: 3}
	if b := bracketOf(t, system, class, options); b.Verdict != analysis.Undecided {
		t.Fatalf("lifts and one spiral give %v", b)
	}
	options.Lift = 0
	b := bracketOf(t, system, class, options)
	if claim, err := verified(encoded(t, b)); err != nil || claim.Verdict != analysis.Diverges || b.Witness.Kind != witness.KindSum {
		t.Errorf("%v on %v: %v", b, b.Witness, err)
	}
}

func TestNoiseLimitGainsFromLongLags(t *testing.T) {
	system, class := momentumOf(t, 0.0232, 0.845, 0), classOf(25)
	var limits [2]analysis.NoiseBracket
	for i, lift := range []int{1, 0} {
		var err error
		if limits[i], err = analysis.NoiseLimit(t.Context(), system, class, analysis.Options{Tolerance: 1e-5, Lift: lift}); err != nil {
			t.Fatal(err)
		}
	}
	lifted, long := limits[0], limits[1]
	if long.Lower < lifted.Lower || long.Upper > lifted.Upper || long.Lower > long.Upper || long.Upper-long.Lower > (lifted.Upper-lifted.Lower)/2 {
		t.Errorf("a lift gives %+v, and long lags %+v", lifted, long)
	}
}

func TestNoiseLimitClosesAtALargeKappa(t *testing.T) {
	const kappa = 1e6
	papers, b := limitOf(t, "fgm", kappa, analysis.IQC), limitOf(t, "fgm", kappa, analysis.Auto)
	if b.Lower != papers.Lower || b.Upper < b.Lower || b.Upper-b.Lower > 4e-5*b.Upper {
		t.Fatalf("%+v, and by the papers' LMI %+v", b, papers)
	}
	model := methodOf(t, "fgm", classOf(kappa)).Model()
	for delta, grows := range map[float64]bool{b.Lower: false, b.Upper: true} {
		w, err := witness.Slower(t.Context(), nil, model, delta, witness.Options{Growing: true})
		if err != nil || witness.Check(w, model, delta) != nil || (w.Lower() >= 1) != grows {
			t.Errorf("δ = %v: %v, %v", delta, w, err)
		}
	}
}

func TestTrueRateIsDeterministicAndFreeOfUnits(t *testing.T) {
	options := analysis.Options{Delta: 0.05}
	want := rateOf(t, "hb", 10, options)
	if again := rateOf(t, "hb", 10, options); !reflect.DeepEqual(encoded(t, again), encoded(t, want)) {
		t.Errorf("%v, and then %v", want, again)
	}
	for _, unit := range []float64{1e-99, 1e-7, 1e98} {
		class := lure.Class{M: unit, L: 10 * unit}
		if b := bracketOf(t, methodOf(t, "hb", class).System(), class, options); !sameRate(b.Lower, want.Lower) || !sameRate(b.Upper, want.Upper) {
			t.Errorf("m = %g: %v, want %v", unit, b, want)
		}
	}
}

// endsAfter is a context that ends once it has been asked so many times.
type endsAfter struct {
	context.Context
	left *int
}

func (c endsAfter) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestLongSearchHeedsItsContext(t *testing.T) {
	system, left := methodOf(t, "fgm", classOf(100)).System(), math.MaxInt
	if _, err := analysis.Rate(endsAfter{t.Context(), &left}, system, classOf(100), analysis.Options{}); err != nil {
		t.Fatal(err)
	}
	left = math.MaxInt - left - 10 // a few rounds before the end
	if _, err := analysis.Rate(endsAfter{t.Context(), &left}, system, classOf(100), analysis.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkTrueRate(b *testing.B) {
	for _, c := range []struct {
		name         string
		kappa, delta float64
	}{
		{"fgm", 10, 0}, {"fgm", 10, 0.4}, {"hb", 10, 0}, {"hb", 10, 0.05}, {"fgm", 100, 0}, {"fgm", 100, 0.25},
		{"fgm", 1e3, 0}, {"fgm", 1e3, 0.05}, {"fgm", 1e3, 0.25}, {"fgm", 1e4, 0}, {"fgm", 1e4, 0.05}, {"fgm", 1e6, 0}, {"fgm", 1e8, 0},
	} {
		system := methodOf(b, c.name, classOf(c.kappa)).System()
		b.Run(fmt.Sprintf("%s/κ=%g/δ=%g", c.name, c.kappa, c.delta), func(b *testing.B) {
			var bracket analysis.Bracket
			for b.Loop() {
				bracket = bracketOf(b, system, classOf(c.kappa), analysis.Options{Delta: c.delta})
			}
			b.ReportMetric((bracket.Upper-bracket.Lower)*1e9, "width·1e9")
		})
	}
}

// With a lift given, the analysis is that of the first release.
func BenchmarkHeavyBallMap(b *testing.B) {
	for _, c := range []struct {
		name string
		lift int
	}{{"lifts", 3}, {"multipliers", 0}} {
		b.Run(c.name, func(b *testing.B) {
			const tolerance = 1e-3
			open := 0
			for b.Loop() {
				open = 0
				for index := 0; index < 10_000; index += 7 {
					rate := bracketOf(b, heavyBallCell(b, index), classOf(25), analysis.Options{Tolerance: tolerance, Lift: c.lift})
					if rate.Lower < 1 && !(rate.Upper-rate.Lower <= tolerance*(1-rate.Lower)) {
						open++
					}
				}
			}
			b.ReportMetric(float64(open), "open")
		})
	}
}
