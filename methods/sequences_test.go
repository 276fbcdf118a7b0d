package methods_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/lureopt/lureopt/lure"
)

// A recurrence is a method as its author thinks of it: whole sequences, and lines that hold for
// every k from the first. The interpreter here runs that literally, and shares nothing with the
// compiler. spellings_test.go writes it down in all the ways that the language reads.
type recurrence struct {
	first  int    // k in the first pass
	starts []line // their indices are numbers
	lines  []line // their indices are offsets from k
	terms  int
	report string
	// firstIsUsual says that the indices alone give the first k, so that a text need not state it.
	firstIsUsual bool
}

type line struct{ target, value node }

// node is a formula. Indices are counted in halves.
type node struct {
	op    string // + - * / square sqrt grad prox, or number, name, entry, first, k
	name  string
	index int
	args  []node
}

func op(name string, args ...node) node { return node{op: name, args: args} }
func whole(n int) node                  { return node{op: "number", index: n} }
func named(name string) node            { return node{op: "name", name: name} }

var (
	startingPoint = node{op: "first", name: "x"}
	constants     = map[string]float64{"L": 3, "theta": 0.25, "vartheta": 0.5, "eps": 0.125, "epsilon": 0.375}
)

// run returns the reported entry after each pass. An entry before the first is x₀, or 0 for the velocity v.
func (r recurrence) run(steps int) (reported []float64) {
	sequences := map[string]map[int]float64{}
	k := 0
	var eval func(n node) float64
	eval = func(n node) float64 {
		arg := func(i int) float64 { return eval(n.args[i]) }
		switch n.op {
		case "number":
			return float64(n.index)
		case "name":
			return constants[n.name]
		case "k":
			return float64(k)
		case "first":
			return lineStart
		case "entry":
			if value, ok := sequences[n.name][2*k+n.index]; ok || n.name == "v" {
				return value
			}
			return lineStart
		case "+":
			return arg(0) + arg(1)
		case "-":
			return arg(0) - arg(1)
		case "*":
			return arg(0) * arg(1)
		case "/":
			return arg(0) / arg(1)
		case "square":
			return arg(0) * arg(0)
		case "sqrt":
			return math.Sqrt(arg(0))
		case "grad":
			return kinks[0].answer(arg(0))
		}
		return kinks[1].prox(arg(0), arg(1))
	}
	assign := func(lines []line) (last float64) {
		for _, l := range lines {
			if sequences[l.target.name] == nil {
				sequences[l.target.name] = map[int]float64{}
			}
			value := eval(l.value)
			sequences[l.target.name][2*k+l.target.index] = value
			if l.target.name == r.report && l.target.index%2 == 0 {
				last = value
			}
		}
		return last
	}
	assign(r.starts)
	for k = r.first; k < r.first+steps; k++ {
		reported = append(reported, assign(r.lines))
	}
	return reported
}

// randomRecurrence draws from the parts that published methods are made of.
func randomRecurrence(rng *rand.Rand) recurrence {
	maybe := func() bool { return rng.IntN(2) == 0 }
	shift := rng.IntN(2) // 1 if a pass makes x_k, and 0 if it makes x_{k+1}
	r := recurrence{first: shift, terms: 1 + rng.IntN(2), report: "x", firstIsUsual: true}
	if rng.IntN(4) == 0 {
		r.first, r.firstIsUsual = shift+1, false
	}
	at := func(name string, halves int) node { return node{op: "entry", name: name, index: halves - 2*shift} }
	define := func(target, value node) { r.lines = append(r.lines, line{target, value}) }
	start := func(target, value node) {
		target.index += 2 * r.first
		r.starts = append(r.starts, line{target, value})
	}
	k := node{op: "k"}
	weights := []node{
		named("theta"), op("*", named("theta"), named("vartheta")), op("-", named("epsilon"), named("eps")), op("/", whole(1), named("L")),
		op("/", whole(1), whole(4)), op("square", named("vartheta")), op("/", whole(1), op("sqrt", op("*", whole(8), named("L")))),
		op("/", whole(1), op("+", k, whole(3))), op("/", k, op("*", named("L"), op("+", k, whole(2)))),
	}
	steps := weights[:len(weights)-1] // the last is 0 at k = 0
	if maybe() {
		start(at("s", 0), whole(2))
		define(at("s", 2), op("/", op("+", whole(1), op("sqrt", op("+", whole(1), op("*", whole(4), op("square", at("s", 0)))))), whole(2)))
		weights = []node{op("/", whole(1), at("s", 2)), op("/", op("-", at("s", 0), whole(1)), op("*", named("L"), at("s", 2))), weights[rng.IntN(len(weights))]}
	}
	used := 0
	weight := func() node {
		if used++; used == 1 {
			return weights[0]
		}
		return weights[rng.IntN(len(weights))]
	}
	towards := func(from, to node) node { return op("+", from, op("*", weight(), op("-", to, from))) }
	descend := func(from, point node) node { return op("-", from, op("*", weight(), op("grad", point))) }

	point := at("x", 0)
	if maybe() {
		y := at("y", 2*rng.IntN(2))
		define(y, towards(point, at("x", -2-2*rng.IntN(2))))
		point = y
	}
	if maybe() {
		from := point
		if maybe() {
			from = at("x", -1)
		}
		define(at("x", 1), descend(point, from))
		point = at("x", 1)
	}
	next := descend(at("x", 0), point)
	if maybe() {
		define(at("v", 2), op("+", op("*", weight(), at("v", 0)), op("grad", point)))
		next = op("-", point, op("*", weight(), at("v", 2)))
		if maybe() {
			start(at("v", 0), op("grad", startingPoint))
		}
	}
	if maybe() && r.firstIsUsual {
		next = towards(next, startingPoint)
	}
	if r.terms == 2 {
		next = op("prox", steps[rng.IntN(len(steps))], next)
	}
	define(at("x", 2), next)
	if !r.firstIsUsual && maybe() {
		start(at("x", 0), descend(startingPoint, startingPoint))
		r.starts[len(r.starts)-1].value.args[1].args[0] = named("theta")
	}
	return r
}

// startsSettleFirst reports whether the numbers of the starts leave one k for the first pass that is nearest to the usual one.
func (r recurrence) startsSettleFirst() bool { return r.firstIsUsual || len(r.starts) > 0 }

func TestEverySpellingRunsAsItsSequencesDo(t *testing.T) {
	trials := 60
	if n, err := strconv.Atoi(os.Getenv("LUREOPT_TRIALS")); err == nil {
		trials = n
	}
	rng := rand.New(rand.NewPCG(20, 1))
	for range trials {
		r := randomRecurrence(rng)
		want := r.run(6)
		for _, s := range spellings {
			text := s.write(r, rng)
			method, err := fromText(text, lure.Class{M: 1, L: constants["L"]})
			if err != nil {
				t.Fatalf("%v\n%s", err, text)
			}
			checkEveryForm(t, text, method, r.terms, want)
		}
	}
}

// The interpreter itself is held against a closed form: on x_k = x_{k−1} − ∇f(x_{k−1})/(3(k + 1)) the
// distance from the kink, where the slope is 3, shrinks by k/(k + 1).
func TestTheInterpreterOfSequences(t *testing.T) {
	before := node{op: "entry", name: "x", index: -2}
	step := op("/", op("grad", before), op("*", named("L"), op("+", node{op: "k"}, whole(1))))
	got := recurrence{first: 1, report: "x", lines: []line{{node{op: "entry", name: "x"}, op("-", before, step)}}}.run(3)
	want := []float64{0.3 + 1.4/2, 0.3 + 1.4/3, 0.3 + 1.4/4}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }) {
		t.Error(fmt.Sprint(got, want))
	}
}
