package lure_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
)

// rationals reads rows such as "1 1/2; 0 -1".
func rationals(text string) (rows [][]*big.Rat) {
	for line := range strings.SplitSeq(text, ";") {
		var row []*big.Rat
		for _, word := range strings.Fields(line) {
			x, _ := new(big.Rat).SetString(word)
			row = append(row, x)
		}
		rows = append(rows, row)
	}
	return rows
}

func passOf(terms []int, a, b, c, d string) lure.Pass {
	return lure.Pass{Terms: terms, A: rationals(a), B: rationals(b), C: rationals(c)[:len(terms)], D: rationals(d)[:len(terms)]}
}

var (
	smoothTerm = lure.Class{M: 1, L: 10}.Term()
	convexTerm = lure.Term{Name: "g", Kind: lure.FunctionTerm, M: new(big.Rat)}
	setTerm    = lure.Term{Name: "C", Kind: lure.SetTerm}

	douglasRachford = passOf([]int{0, 1}, "1", "-1/2 -1/2", "1; 1", "-1/2 0; -1 -1/2")
	proxAfterProx   = passOf([]int{0, 1}, "1", "-1 -1", "1; 1", "-1 0; -1 -1")
)

func TestModelRests(t *testing.T) {
	model, err := lure.NewModel([]lure.Term{smoothTerm, convexTerm}, douglasRachford)
	if err != nil || fmt.Sprint(model.Rest()) != "[[1/1 1/2]]" || model.System() != nil { // z* = x* + s∇f(x*)
		t.Fatalf("%+v, %v", model, err)
	}
	if _, err := lure.NewModel([]lure.Term{setTerm, setTerm}, proxAfterProx); err != nil {
		t.Errorf("alternating projections: %v", err)
	}
	if _, err := model.Iteration().Run(3); err != nil {
		t.Error(err)
	}
}

func TestSystemIsTheModelOfOneGradient(t *testing.T) {
	system, _ := lure.Momentum(0.125, 0.5, 0.25)
	model, err := system.Model(lure.Class{L: 4})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(model.System().Rational()), fmt.Sprint(system.Rational()); got != want {
		t.Errorf("%s, want %s", got, want)
	}
	if class, ok := model.Terms()[0].Class(); !ok || class != (lure.Class{L: 4}) {
		t.Errorf("class %v, %v", class, ok)
	}
}

func TestBadModels(t *testing.T) {
	operator := func(m, l, beta *big.Rat) []lure.Term {
		return []lure.Term{{Name: "A", Kind: lure.OperatorTerm, M: m, L: l, Beta: beta}}
	}
	one, two, smooth := big.NewRat(1, 1), big.NewRat(2, 1), []lure.Term{smoothTerm}
	forward, backward := passOf([]int{0}, "1", "-1", "1", "0"), passOf([]int{0}, "1", "-1", "1", "-1")
	for _, test := range []struct {
		terms []lure.Term
		pass  lure.Pass
		want  string
	}{
		{smooth, passOf([]int{0}, "9/10", "-1", "1", "0"), "must sum to 1"},
		{[]lure.Term{smoothTerm, convexTerm}, proxAfterProx, "correct each prox"},
		{[]lure.Term{smoothTerm, convexTerm}, forward, "never calls g"},
		{[]lure.Term{convexTerm}, forward, "use its prox"},
		{smooth, passOf([]int{0}, "1 0; 0 1", "-1; 1", "1 0", "0"), "state 2 can rest at any value"},
		{smooth, passOf([]int{0}, "1", "-1", "1", "1"), "must be positive"},
		{smooth, passOf([]int{0, 0}, "1", "-1 -1", "1; 1", "0 1; 0 0"), "lower triangular"},
		{smooth, passOf([]int{0}, "1", "-1 1", "1", "0"), "must be 1×1"},
		{smooth, passOf([]int{1}, "1", "-1", "1", "0"), "from 0 to 0"},
		{operator(nil, one, nil), backward, "need not have"},
		{operator(two, one, nil), forward, "A in monotone(2) & lipschitz(1) has no member"},
		{operator(two, nil, one), forward, "at most its greatest, 1"},
		{operator(nil, nil, nil), forward, "wrong constants"},
		{operator(big.NewRat(-1, 1), nil, nil), backward, "out of range"},
	} {
		if _, err := lure.NewModel(test.terms, test.pass); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("error %v, want %q", err, test.want)
		}
	}
}

func TestRoundedPassUsesThePointOfAProx(t *testing.T) {
	// x = prox(z), y = prox(2x − z), z⁺ = z + y − x
	pass := douglasRachford.Rounded()
	if got, want := fmt.Sprint(pass.Calls, pass.Next), "[{0 0.5 [1]} {1 0.5 [-1 2]}] [[1 -1 1]]"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
}

func TestARunMustNotDependOnTheOrigin(t *testing.T) {
	terms, same := []lure.Term{smoothTerm, convexTerm}, passOf(nil, "1", "", "", "")
	norm := func(vector lure.Pass) *lure.Form {
		return &lure.Form{Vectors: vector, Products: []lure.Product{{Weight: big.NewRat(1, 1)}}, Source: "given"}
	}
	for _, test := range []struct {
		start, output lure.Pass
		given         *lure.Form
		want          string
	}{
		{same, same, norm(passOf([]int{1}, "1 0 -1", "1/2", "0 0 1", "0")), "<nil>"},
		{same, same, norm(passOf([]int{1}, "1 0 -1", "1/2", "1 0 0", "0")), "use its prox"},
		{same, same, norm(passOf(nil, "1 0 0", "", "", "")), "where the origin is"},
		{passOf(nil, "2", "", "", ""), same, nil, "calls f at 2·x*"},
		{same, passOf(nil, "1/2", "", "", ""), nil, "reports 0.5·x*"},
	} {
		if _, err := lure.NewIteration(terms, test.start, douglasRachford, test.output, test.given, nil).Run(2); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("error %v, want %q", err, test.want)
		}
	}
}
