package methods_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

// kink is a term on the line whose answer has the slope 1 below its zero, and 3 above.
type kink float64

func (c kink) answer(y float64) float64 { return max(y-float64(c), 3*(y-float64(c))) }

func (c kink) prox(step, v float64) float64 {
	return float64(c) + min((v-float64(c))/(1+step), (v-float64(c))/(1+3*step))
}

func (c kink) term() problem.Term {
	return problem.Term{
		Class:  lure.Class{M: 1, L: 3}.Term(),
		Value:  func(x []float64) float64 { return c.answer(x[0]) * (x[0] - float64(c)) / 2 },
		Answer: func(dst, x []float64) { dst[0] = c.answer(x[0]) },
		Prox:   func(dst, v []float64, step float64) error { dst[0] = c.prox(step, v[0]); return nil },
	}
}

var kinks = []kink{0.3, -0.4}

// randomText returns a method that rests at the solution: p, q and x are points, d and e
// are directions, and t is a scalar.
func randomText(rng *rand.Rand) (text string, terms int) {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	varies, calls := rng.IntN(2) == 0, rng.IntN(2)*6
	terms = 1
	if varies && calls > 0 {
		terms += rng.IntN(2)
	}
	scalar := func() string {
		choices := []string{fmt.Sprint(float64(1+rng.IntN(60)) / 100), "a", "(1/L)", "sqrt(m/L)", "((1 - a)/kappa)", "min(a, 1/3)", "exp(-L)"}
		if varies {
			choices = append(choices, "(1/(k + 2))", "(1/t)", "(1/N)", "(1/(1 + t*k))")
		}
		return pick(choices...)
	}
	var point, direction func(depth int) string
	point = func(depth int) string {
		switch choice := rng.IntN(5); {
		case depth == 0 && varies:
			return pick("x", "p", "q", "x0")
		case depth == 0 || choice == 0:
			return pick("x", "p", "q")
		case choice == 1 && calls > 0:
			calls--
			return fmt.Sprintf("prox(%c, %s, %s)", 'f'+rng.IntN(terms), scalar(), point(depth-1))
		case choice == 2:
			return fmt.Sprintf("((1 - %s)*%s + %s*%[1]s)", scalar(), point(depth-1), point(depth-1))
		}
		return fmt.Sprintf("(%s %s %s)", point(depth-1), pick("+", "-"), direction(depth-1))
	}
	direction = func(depth int) string {
		switch choice := rng.IntN(4); {
		case depth == 0 || choice == 0:
			return scalar() + "*" + pick("d", "e")
		case choice == 1 && calls > 0:
			calls--
			return fmt.Sprintf("grad(%c, %s)*%s", 'f'+rng.IntN(terms), point(depth-1), scalar())
		}
		return fmt.Sprintf("(-%s + %s)/3", point(depth-1), point(depth-1))
	}
	lines := []string{
		"x = (x + " + point(2) + ")/2 - a*grad(f, (x + " + point(1) + ")/2)",
		"p, q = (x + " + point(2) + ")/2, (p + " + point(1) + ")/2",
		"d, e = (x - p)/2 + " + direction(2) + ", (d + " + direction(1) + ")/4",
	}
	if terms == 2 {
		lines = append(lines, "x = prox(g, 1/(k + 1), x)")
	}
	if varies {
		lines = append(lines, "t = (1 + sqrt(1 + 4*t*t))/2")
	}
	rng.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	text = strings.Join([]string{"f in F(m, L)\n", "g in F(m, L)\n"}[:terms], "") + "param a = 0.15\nstart t = 2\n"
	if calls > 0 {
		text += pick("", "start d = grad(f, x0)/L\n", "start q = prox(f, a, x0)\nstart p = (q + x0)/2\n")
	}
	return text + strings.Join(lines, "\n") + pick("", "\noutput "+point(1)), terms
}

// interpret runs a text on the line, statement by statement, with Go's own parser.
func interpret(text string, x0 float64, steps int) (reported []float64) {
	values := map[string]float64{"m": 1, "L": 3, "kappa": 3, "N": 5, "x0": x0, "x": x0, "p": x0, "q": x0, "g": 1}
	var eval func(ast.Expr) float64
	eval = func(e ast.Expr) float64 {
		switch e := e.(type) {
		case *ast.BasicLit:
			return must(strconv.ParseFloat(e.Value, 64))
		case *ast.Ident:
			return values[e.Name]
		case *ast.ParenExpr:
			return eval(e.X)
		case *ast.UnaryExpr:
			return -eval(e.X)
		case *ast.BinaryExpr:
			x, y := eval(e.X), eval(e.Y)
			return map[token.Token]float64{token.ADD: x + y, token.SUB: x - y, token.MUL: x * y, token.QUO: x / y}[e.Op]
		}
		call := e.(*ast.CallExpr)
		arg := func(i int) float64 { return eval(call.Args[i]) }
		return map[string]func() float64{
			"sqrt": func() float64 { return math.Sqrt(arg(0)) },
			"exp":  func() float64 { return math.Exp(arg(0)) },
			"min":  func() float64 { return min(arg(0), arg(1)) },
			"grad": func() float64 { return kinks[int(arg(0))].answer(arg(1)) },
			"prox": func() float64 { return kinks[int(arg(0))].prox(arg(1), arg(2)) },
		}[call.Fun.(*ast.Ident).Name]()
	}
	assign := func(statement string) {
		names, right, _ := strings.Cut(statement, " = ")
		var results []float64
		for _, e := range must(parser.ParseExpr("list(" + right + ")")).(*ast.CallExpr).Args {
			results = append(results, eval(e))
		}
		for i, name := range strings.Split(names, ", ") {
			values[name] = results[i]
		}
	}
	output, body := "x", []string{}
	for _, line := range strings.Split(text, "\n") {
		switch word, rest, _ := strings.Cut(line, " "); {
		case word == "param" || word == "start":
			assign(rest)
		case word == "output":
			output = rest
		case !strings.HasPrefix(rest, "in "):
			body = append(body, line)
		}
	}
	for k := range steps {
		values["k"] = float64(k)
		for _, line := range body {
			assign(line)
		}
		reported = append(reported, eval(must(parser.ParseExpr(output))))
	}
	return reported
}

// takePass applies ξ⁺ = Aξ + Bu, y = Cξ + Du on the line.
func takePass(p lure.Pass, state []float64) (next []float64) {
	dot := func(row []*big.Rat, x []float64) (sum float64) {
		for i := range x {
			weight, _ := row[i].Float64()
			sum += weight * x[i]
		}
		return sum
	}
	var answers []float64
	for i, term := range p.Terms {
		step, _ := p.D[i][i].Float64()
		answers = append(answers, kinks[term].answer(kinks[term].prox(-step, dot(p.C[i], state)+dot(p.D[i], answers))))
	}
	for i := range p.A {
		next = append(next, dot(p.A[i], state)+dot(p.B[i], answers))
	}
	return next
}

// lineStart is x₀ in the runs on the line.
const lineStart = 1.7

// checkEveryForm holds the exact passes, the simulation and the schedule against the points that each step must report.
func checkEveryForm(t *testing.T, text string, method methods.Method, terms int, want []float64) {
	t.Helper()
	steps := len(want)
	check := func(form string, k int, got float64) {
		t.Helper()
		if !(math.Abs(got-want[k]) <= 1e-11*(1+math.Abs(want[k]))) {
			t.Fatalf("step %d of the %s reports %v, want %v\n%s", k+1, form, got, want[k], text)
		}
	}

	run := must(method.Iteration().Run(steps))
	state := takePass(run.Start, []float64{lineStart})
	for _, pass := range run.Passes {
		state = takePass(pass, state)
	}
	check("exact passes", steps-1, takePass(run.Output, state)[0])

	sum := must(problem.Sum("kinks", []problem.Term{kinks[0].term(), kinks[1].term()}[:terms], []float64{lineStart}, []float64{0}))
	runner := must(sim.NewRunner(method, sum, sim.Options{}, 0))
	for k := range steps {
		runner.Step()
		check("simulation", k, runner.Point()[0])
	}

	if schedule := method.Schedule(); schedule != nil {
		state, cursor, buffer := lure.NewState(schedule.Order(), 1), schedule.Cursor(), []float64{0}
		state.Reset(schedule.Start(), []float64{lineStart})
		for k := range steps {
			stage := cursor.Next()
			state.Step(stage, []float64{kinks[0].answer(state.Read(buffer, stage.C)[0])})
			check("schedule", k, state.Read(buffer, stage.Output)[0])
		}
	}
}

func TestRandomTextsRunAsAPlainInterpreterRunsThem(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 15))
	kinds := map[string]int{}
	for range 200 {
		text, terms := randomText(rng)
		method, err := fromText(text, lure.Class{M: 1, L: 3})
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		kinds[fmt.Sprint(method.Model() != nil, method.Schedule() != nil)]++
		checkEveryForm(t, text, method, terms, interpret(text, lineStart, 8))
	}
	for _, kind := range []string{"true true", "true false", "false true", "false false"} {
		if kinds[kind] < 20 {
			t.Errorf("too few texts of each kind: %v", kinds)
		}
	}
}

// everySetting lists specs that reach each text of the methods that Go code makes.
var everySetting = []string{
	"gm:alpha=0.15", "rmm:nu=0.3", "rmm:rho=0.8", "ram:rho=0.8", "rhb:rho=0.7", "momentum:alpha=0.1,beta=0.4,gamma=0.2", "momentum:alpha=0.1,gamma=0.2",
	"agd:p=0.5,scale=0.7", "agd+:p=0", "axgd:scale=0.5", "to-agd+:variance=3,omega=0.1", "mu-agd+:ratio=0.2", "mu-agd+:ratio=1", "mu-agd+:p=2", "mu-agd+:p=0,cap=1",
	"regularized:eps=0.1,distance=2", "avsgd:gamma=0.05", "accsgd:c=2.5", "avaccsgd:delta=0.5", "avaccsgd:regularized=1",
}

func TestEveryLinearBuiltInReadsBackAndRunsAlike(t *testing.T) {
	const steps = 600 // enough for the weights of item to overflow
	specs := everySetting
	for _, entry := range methods.Catalogue() {
		specs = append(specs, entry.Name)
	}
	checked := 0
	for _, class := range []lure.Class{{M: 1, L: 10}, {L: 3}, {M: 3, L: 3}, {M: 1e-8, L: 3}} {
		p := must(problem.Sum("kink", []problem.Term{kinks[0].term()}, []float64{2}, []float64{0.3}))
		for _, spec := range specs {
			setup := methods.Setup{Class: class, Steps: steps, Trace: 30}
			method, err := methods.Parse(spec, setup)
			if err != nil || !method.Linear() || method.Typed() {
				continue
			}
			again, err := methods.Parse(method.Equations(), setup)
			checked++
			if err != nil || (again.System() == nil) != (method.System() == nil) && spec != "item" {
				t.Fatalf("%s on %v: %v\n%s", spec, class, err, method.Equations())
			}
			first, second := must(sim.NewRunner(method, p, sim.Options{}, 0)), must(sim.NewRunner(again, p, sim.Options{}, 0))
			for k := 0; k < steps && first.Step() && math.Abs(first.Point()[0]) < 1e6; k++ {
				ok := second.Step()
				if want, got := first.Point()[0], second.Point()[0]; !ok || !(math.Abs(got-want) <= 1e-9*(1+math.Abs(want))) {
					t.Fatalf("%s on %v, step %d: %v, want %v, %v\n%s", spec, class, k+1, got, want, second.Err(), method.Equations())
				}
			}
		}
	}
	if checked < 120 {
		t.Errorf("only %d methods were checked", checked)
	}
}

func TestFilesOfMatricesReadBack(t *testing.T) {
	for _, file := range []string{
		`{"A": [[1.3, -0.3], [1, 0]], "B": [-0.1, 0], "C": [1, 0], "output": [0.5, 0.5]}`,
		`{"A": [[1.4911339551376367, -0.49113395513763664], [1, 0]], "B": ["-1/30", 0], "C": [1.5, -0.5]}`,
		`{"A": [[1, 0.25], [0, 0.5]], "B": [-0.125, 0], "C": [1, 0]}`,
		`{"numerator": [-0.15, 0.05], "denominator": [1, -1.5, 0.5]}`,
	} {
		method := must(methods.Decode("mine", []byte(file)))
		again, err := methods.Parse(method.Equations(), specSetup)
		system := again.System()
		if err == nil && system.Reduction() != nil { // the start leaves a state at 0
			system = must(lure.NewModel(again.Terms(), system.Reduction().Pass)).System()
		}
		if err != nil || system.String() != method.System().String() {
			t.Errorf("%s reads back as %v, %v\n%s", file, system, err, method.Equations())
		}
	}
}

func longRunner(tb testing.TB, spec string) *sim.Runner {
	p := must(problem.Sum("kinks", []problem.Term{kinks[0].term()}, []float64{2}, []float64{0.3}))
	method := must(methods.Parse(spec, specSetup))
	if len(method.Terms()) == 2 {
		p = must(problem.Sum("kinks", []problem.Term{kinks[0].term(), kinks[1].term()}, []float64{2}, []float64{0}))
	}
	runner, err := sim.NewRunner(method, p, sim.Options{Steps: sim.MaxSteps}, 0)
	if err != nil {
		tb.Fatal(err)
	}
	return runner
}

var steppedSpecs = []string{"fgm", heavyBallSpellings[0], "agd+", "nesterov-convex", "fista"}

func TestAStepOfATextAllocatesNothing(t *testing.T) {
	for _, spec := range steppedSpecs {
		runner := longRunner(t, spec)
		if allocations := testing.AllocsPerRun(100, func() { runner.Step() }); allocations > 0 || runner.Steps() < 100 {
			t.Errorf("%s: %g allocations in each of %d steps", spec, allocations, runner.Steps())
		}
	}
}

func BenchmarkStep(b *testing.B) {
	for _, spec := range steppedSpecs {
		b.Run(spec, func(b *testing.B) {
			runner := longRunner(b, spec)
			b.ReportAllocs()
			for b.Loop() {
				runner.Step()
			}
		})
	}
}
