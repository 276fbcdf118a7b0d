package analysis_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
)

// reread returns the certificate that its JSON gives, which must be written in the same way again.
func reread[Certificate any](t *testing.T, written Certificate) (read Certificate) {
	t.Helper()
	text, err := json.Marshal(written)
	if err == nil {
		err = json.Unmarshal(text, &read)
	}
	if err != nil {
		t.Fatal(err)
	}
	if again, err := json.Marshal(read); err != nil || !bytes.Equal(again, text) {
		t.Errorf("%s is written again as %s, %v", text, again, err)
	}
	return read
}

// eachTrial gives each trial a generator of its own, so that one can be run alone. The first
// trials must meet each of the wanted outcomes.
func eachTrial(t *testing.T, count int, wanted []string, try func(t *testing.T, rng *rand.Rand, trial int) (outcome string)) {
	met, ran := map[string]int{}, 0
	for trial := range trials(count) {
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			ran++
			met[try(t, rand.New(rand.NewPCG(20, uint64(trial))), trial)]++
		})
	}
	t.Log(met)
	for _, outcome := range wanted {
		if met[outcome] == 0 && ran >= count {
			t.Errorf("no trial had the outcome %q: %v", outcome, met)
		}
	}
}

func requireRateVerifies(t *testing.T, b analysis.Bracket, equations *analysis.Equations) string {
	t.Helper()
	certificate := b.Certificate("a method")
	certificate.Equations = equations
	claim, err := reread(t, certificate).Verify()
	if err != nil || claim.Lower != b.Lower || claim.Upper != b.Upper || claim.Verdict != b.Verdict {
		t.Errorf("the certificate of %v gives %v, %v", b, claim.Bracket, err)
	}
	return string(b.Verdict)
}

func TestWrittenRatesOfSystemsVerify(t *testing.T) {
	kinds := []analysis.Options{
		{}, {Analysis: analysis.Sector}, {Analysis: analysis.IQC, Lift: 2}, {Analysis: analysis.Lyapunov, Lift: analysis.NoLift}, {Analysis: analysis.Lyapunov, Lift: 1},
	}
	eachTrial(t, 30, []string{"converges", "diverges", "undecided"}, func(t *testing.T, rng *rand.Rand, trial int) string {
		system, class := randomMethod(t, rng, 1+rng.IntN(3))
		options := kinds[trial%len(kinds)]
		options.Delta = []float64{0, 0, 0.2 * rng.Float64(), 1.2 * rng.Float64()}[rng.IntN(4)]
		switch rng.IntN(8) {
		case 0:
			class.M = class.L
		case 1:
			system = inRandomCoordinates(t, rng, system)
		case 2, 3: // the LMIs are loose on it
			class = classOf(5 + 20*rng.Float64())
			system = methodOf(t, "hb", class).System()
		}
		return requireRateVerifies(t, bracketOf(t, system, class, options), nil)
	})
}

// everyClass has each class, with the way in which its answer and its resolvent are typed, if it has them.
var everyClass = []struct{ name, direct, inverse string }{
	{"F(m, L)", "grad(%s, ", "prox"}, {"F(0, L)", "grad(%s, ", "prox"}, {"F(L, L)", "grad(%s, ", "prox"},
	{"monotone(m) & lipschitz(L)", "%s(", "resolvent"}, {"monotone(m) & cocoercive(1/L)", "%s(", "resolvent"},
	{"cocoercive(1/L)", "%s(", "resolvent"}, {"lipschitz(L)", "%s(", ""},
	{"F(m, inf)", "", "prox"}, {"convex", "", "prox"}, {"monotone", "", "resolvent"}, {"monotone(m)", "", "resolvent"}, {"sets", "", "prox"},
}

// randomOfAnyClass returns a relaxed method with momentum, of a map, of one term, or of a forward and a backward step.
func randomOfAnyClass(rng *rand.Rand, trial int) (text string, delta float64) {
	step := fmt.Sprintf("%.2f/L", 0.1+2.2*rng.Float64()*rng.Float64())
	lines := []string{fmt.Sprintf("y = x + %.2f*(x - x_prev)", 0.6*rng.Float64()*float64(rng.IntN(2)))}
	var terms []string
	var moved string
	noise := 0.3 * rng.Float64() * float64(rng.IntN(2))
	switch index := trial % (len(everyClass) + 1); {
	case index == len(everyClass):
		terms, moved, delta = []string{"T in " + []string{"map(1)", "map(0.8)"}[rng.IntN(2)]}, "T(y)", noise
		if rng.IntN(2) == 0 {
			moved = "y + T((y + T(y))/2) - (y + T(y))/2"
		}
	case everyClass[index].direct != "" && (everyClass[index].inverse == "" || rng.IntN(3) > 0):
		direct := fmt.Sprintf(everyClass[index].direct, "f")
		terms, moved, delta = []string{"f in " + everyClass[index].name}, "y - "+step+"*"+direct+"y)", noise
		if second := everyClass[rng.IntN(len(everyClass))]; second.inverse != "" && rng.IntN(2) == 0 {
			terms, moved, delta = append(terms, "g in "+second.name), fmt.Sprintf("%s(g, %s, %s)", second.inverse, step, moved), 0
		} else if rng.IntN(3) == 0 {
			moved = "y - " + step + "*" + direct + moved + ")"
		}
	default:
		terms, moved = []string{"g in " + everyClass[index].name}, "y"
		if everyClass[index].name == "sets" || rng.IntN(2) == 0 {
			terms, moved = append([]string{"f in F(m, L)"}, terms...), "y - "+step+"*grad(f, y)"
		}
		moved = fmt.Sprintf("%s(g, %s, %s)", everyClass[index].inverse, step, moved)
	}
	lines = append(lines, fmt.Sprintf("x, x_prev = y + %.1f*(%s - y), x", []float64{1, 1, 0.5, 1.5}[rng.IntN(4)], moved))
	return strings.Join(append(terms, lines...), "; "), delta
}

// randomReducible returns a method that keeps a sum, or takes a gradient again.
func randomReducible(rng *rand.Rand) (text string, delta float64) {
	step, noise := 0.1+2*rng.Float64(), 0.3*rng.Float64()*float64(rng.IntN(2))
	switch rng.IntN(3) {
	case 0:
		return fmt.Sprintf("g = grad(x); s = s + g - gp; gp = g; x = x - %.2f*s/L", step), noise
	case 1:
		return fmt.Sprintf("x, xp = x + %.2f*(x - xp) - %.2f/L*(grad(x) - 0.1*grad(xp)), x", 0.6*rng.Float64(), step), noise
	}
	return fmt.Sprintf("f in F(m, L); g in F(m, L); start u = 0; start v = 0; x = prox(f, %.2f, z - u); y = prox(g, %.2[1]f, z - v); z = (x + y)/2; u = u + x - z; v = v + y - z", step), 0
}

func TestWrittenRatesOfModelsVerify(t *testing.T) {
	eachTrial(t, 39, []string{"converges", "diverges", "no-linear-rate"}, func(t *testing.T, rng *rand.Rand, trial int) string {
		text, delta := randomOfAnyClass(rng, trial)
		if trial%5 == 4 {
			text, delta = randomReducible(rng)
		}
		class := classOf(float64(2 + rng.IntN(10)))
		options := analysis.Options{Delta: delta, Lift: []int{0, analysis.NoLift, 1}[trial%3]}
		t.Logf("%s on %v with %+v", text, class, options)
		method := methodOf(t, text, class)
		if delta == 0 {
			method = method.Noiseless()
		}
		return requireRateVerifies(t, modelRate(t, method.Model(), options), analysis.EquationsOf(method))
	})
}

func boundedness(lower, upper float64) string {
	switch {
	case math.IsInf(lower, 1):
		return "unbounded"
	case math.IsInf(upper, 1):
		return "open"
	}
	return "bounded"
}

func TestWrittenHorizonsVerify(t *testing.T) {
	eachTrial(t, 26, []string{"bounded", "unbounded"}, func(t *testing.T, rng *rand.Rand, trial int) string {
		var run lure.Run
		var equations *analysis.Equations
		options := analysis.HorizonOptions{Measure: lure.Distance}
		switch class, steps := classOf(float64(2+rng.IntN(10))), 1+rng.IntN(3); rng.IntN(5) {
		case 0:
			run = randomRun(rng)
		case 1:
			class.M *= float64(rng.IntN(2))
			given := []string{"norm(grad(x0))^2", "gap(x0)"}[rng.IntN(2)]
			run = runOf(t, fmt.Sprintf("given %s <= 1; x = x - %.2f*grad(x)/L", given, 2.5*rng.Float64()+0.01), class, steps)
		case 2:
			class.M *= float64(rng.IntN(2))
			run = runOf(t, []string{"gm", "agd+", "axgd", "ogm"}[rng.IntN(4)], class, steps)
			options = analysis.HorizonOptions{Measure: []lure.Measure{lure.Gap, lure.GradientNorm}[rng.IntN(2)], Delta: 0.4 * rng.Float64() * float64(rng.IntN(2))}
		default:
			var text string
			text, options.Delta = randomOfAnyClass(rng, trial)
			t.Logf("%d steps of %s on %v with %+v", steps, text, class, options)
			run, equations = runOf(t, text, class, steps), analysis.EquationsOf(methodOf(t, text, class))
		}
		b, err := analysis.HorizonOfRun(t.Context(), run, options)
		if err != nil {
			t.Fatal(err)
		}
		certificate := b.Certificate("a method")
		certificate.Equations = equations
		if claim, err := reread(t, certificate).Verify(t.Context()); err != nil || claim.Lower != b.Lower || claim.Upper != b.Upper {
			t.Errorf("the certificate of [%v, %v] gives [%v, %v], %v", b.Lower, b.Upper, claim.Lower, claim.Upper, err)
		}
		return boundedness(b.Lower, b.Upper)
	})
}

func TestWrittenSensitivitiesVerify(t *testing.T) {
	eachTrial(t, 20, []string{"bounded", "unbounded"}, func(t *testing.T, rng *rand.Rand, trial int) string {
		system, class := randomMethod(t, rng, 1+rng.IntN(3))
		switch rng.IntN(6) {
		case 0:
			class.M = class.L
		case 1:
			class.L *= 3
		case 2:
			system = inRandomCoordinates(t, rng, system)
		}
		b, certificate, err := analysis.CertifySensitivity(t.Context(), system, class, analysis.SensitivityOptions{Lift: []int{analysis.NoLift, 1, 2}[trial%3]})
		if err != nil {
			t.Fatal(err)
		}
		if claim, err := reread(t, certificate).Verify(); err != nil || claim.Lower != b.Lower || claim.Upper != b.Upper {
			t.Errorf("the certificate of %+v gives %+v, %v", b, claim.SensitivityBracket, err)
		}
		return boundedness(b.Lower, b.Upper)
	})
}
