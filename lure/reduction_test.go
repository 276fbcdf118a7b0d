package lure_test

import (
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func typed(text string) methods.Method {
	return testenv.Must(methods.Parse(text, methods.Setup{Class: lure.Class{M: 1, L: 10}}))
}

func repeat(call, earlier, lag int) lure.Repeat {
	return lure.Repeat{Call: call, Earlier: earlier, Lag: lag}
}

const (
	differenced = "x, xp = 2*x - xp - (grad(x) - grad(xp))/L, x"
	tracked     = "g = grad(x); s, gp, x = s + g - gp, g, x - (s + g - gp)/L"
)

func TestWhatIsReduced(t *testing.T) {
	for _, c := range []struct {
		text, conserved string
		repeats         []lure.Repeat
	}{
		{tracked, "s - gp", nil},
		{"start s = grad(x0); start gp = grad(x0); " + tracked, "s - gp", nil},
		{"start s = grad(x0); " + tracked, "", nil},
		{"start x = x0 - grad(x0)/L; " + differenced, "x - xp + 0.1*grad(f, xp)", []lure.Repeat{repeat(1, 0, 1)}},
		{"start x = x0 - 2*grad(x0)/L; " + differenced, "", []lure.Repeat{repeat(1, 0, 1)}},
		{"x, a, b, c = x - grad(x)/L + grad(c)/100, x, a, b", "", []lure.Repeat{repeat(1, 0, 3)}},
		{"v = v/2 - grad(x)/L + grad(x - v)/100; x = x + v", "", []lure.Repeat{repeat(1, 0, 1)}},
		{"x = prox(f, 1, x - grad(x)/2)", "", []lure.Repeat{repeat(0, 1, 1)}},
		{"y = x - grad(x)/L; x, xp = x - grad(y)/L + grad(xp - grad(xp)/L)/100, x", "", []lure.Repeat{repeat(2, 0, 1), repeat(3, 1, 1)}},
		{"x, xp = x - grad(x)/L + grad((x + xp)/2)/100, x", "", nil},
		{"f in F(m, L); h in F(m, L); x, xp = x - (grad(f, x) + grad(h, xp))/20, x", "", nil},
		// What the start leaves at 0 is taken out if it would decay or alternate, but not if it would grow or vanish.
		{"g = grad(x); s, gp, x = 0.99*(s - gp) + g, g, x - s/L", "s - gp", nil},
		{"g = grad(x); s, gp, x = gp - s + g, g, x - s/L", "s - gp", nil},
		{"g = grad(x); s, gp, x = 1.01*(s - gp) + g, g, x - s/L", "", nil},
		{"g = grad(x); s, gp, x = g, g, x - (s + gp)/40", "", nil},
	} {
		var got lure.Reduction
		if r := typed(c.text).Model().Noiseless().Reduction(); r != nil {
			got = *r
		}
		if conserved := strings.Join(got.Quantities(), "; "); conserved != c.conserved || !slices.Equal(got.Repeats, c.repeats) {
			t.Errorf("%s conserves %q and repeats %v, want %q and %v", c.text, conserved, got.Repeats, c.conserved, c.repeats)
		}
	}
}

func TestNoiseKeepsOnlyWhatItsErrorsCancelIn(t *testing.T) {
	if model := typed(tracked).Model(); model.Noiseless() != model || model.System().Order() != 2 {
		t.Errorf("an error that is added and later subtracted leaves %v", model.System())
	}
	method := typed("start x = x0 - grad(x0)/L; " + differenced)
	if model := method.Model(); model.Reduction() != nil || model.Calls() != 2 || method.System() != nil || method.Noiseless().System() == nil {
		t.Errorf("a repeated call with its own error leaves %d calls, and the system %v", model.Calls(), method.System())
	}
}

// claimed returns a reduction of the text's pass that takes out what it is told to.
func claimed(text string, window int, repeats []lure.Repeat, conserved ...[]float64) (*lure.Reduction, []lure.Term) {
	method := typed(text)
	run := testenv.Must(method.Iteration().Run(1))
	r := &lure.Reduction{Start: run.Start, Pass: run.Passes[0], Window: window, Repeats: repeats, Names: method.States()}
	for _, repeat := range repeats {
		r.Names = append(r.Names, make([]string, max(repeat.Lag, 0))...)
	}
	for _, row := range conserved {
		r.Conserved = append(r.Conserved, exact.Rats(exact.Floats(row)))
	}
	return r, run.Terms
}

func TestFalseReductionsAreRefused(t *testing.T) {
	const lagged = "x, xp = x - grad(x)/L + grad(xp)/100, x"
	for _, c := range []struct {
		reason, text string
		window       int
		repeats      []lure.Repeat
		conserved    [][]float64
	}{
		{"", tracked, 0, nil, [][]float64{{1, -1, 0}}},
		{"", lagged, 1, []lure.Repeat{repeat(1, 0, 1)}, nil},
		{"start does not put", "start s = grad(x0); " + tracked, 0, nil, [][]float64{{1, -1, 0}}},
		{"does not keep", "x, xp = x - grad(x)/L + (x - xp)/2, x", 0, nil, [][]float64{{1, -1}}},
		// If y were ever the last x it would stay so, but it never is.
		{"from the start", "u = grad(x); x, y, g = x - u/L, x + (grad(y) - g)/L, u", 2, []lure.Repeat{repeat(1, 0, 1)}, nil},
		// The two calls are both at x₀ in the first two passes, and part after those.
		{"not always", "x, a, z = a, a - (grad(x) + grad(z))/20, (z + x)/2", 1, []lure.Repeat{repeat(1, 0, 0)}, nil},
		{"window", lagged, 0, []lure.Repeat{repeat(1, 0, 1)}, nil},
		{"window", lagged, 1 << 40, []lure.Repeat{repeat(1, 0, 1)}, nil},
		{"window", tracked, 1, nil, nil},
		{"the repeat", lagged, 1, []lure.Repeat{repeat(1, 0, 2)}, nil},
		{"the repeat", lagged, 1, []lure.Repeat{repeat(1, 0, -1)}, nil},
		{"the repeat", lagged, 1, []lure.Repeat{repeat(0, 1, 0)}, nil},
		{"the repeat", lagged, 1, []lure.Repeat{repeat(1, 1, 1)}, nil},
		{"the repeat", lagged, 1, []lure.Repeat{repeat(2, 0, 1)}, nil},
		{"the repeat", lagged, 1, []lure.Repeat{repeat(1, 2, 1)}, nil},
		{"the repeat", lagged, 1, []lure.Repeat{repeat(1, 0, 1), repeat(1, 0, 1)}, nil},
		{"rows of 3 weights", tracked, 0, nil, [][]float64{{1, -1}}},
	} {
		r, terms := claimed(c.text, c.window, c.repeats, c.conserved...)
		if _, err := r.Model(terms); (err == nil) != (c.reason == "") || err != nil && !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%s with %v and %v: %v, want %q", c.text, c.repeats, c.conserved, err, c.reason)
		}
	}
}

// u + v is conserved at 0, but with unequal steps it rests at a multiple of the answers.
func TestAQuantityThatRestsElsewhereIsKept(t *testing.T) {
	const text = "f in F(m, L); g in F(m, L); x = prox(f, 0.3, z - u); y = prox(g, 0.6, z - v); z = (x + y)/2; u = u + x - z; v = v + y - z"
	method := typed(text)
	if model := method.Model(); model.Reduction() != nil || !slices.Equal(model.Invariants(method.States()), []string{"u + v"}) {
		t.Errorf("%v, with the invariants %q", model.Reduction(), model.Invariants(method.States()))
	}
}

// points runs a pass of direct calls, where term i has the answer (i + 1)·y/(1 + y²) + i.
func points(pass lure.Pass, state []*big.Rat, passes int) (all [][]float64, last []*big.Rat) {
	vectors := exact.FromRats(state)
	for range passes {
		var at []float64
		for i, term := range pass.Terms {
			y := exact.Dot(exact.FromRats(slices.Concat(pass.C[i], pass.D[i][:i])), vectors).Float()
			at, vectors = append(at, y), append(vectors, exact.Float(float64(term+1)*y/(1+y*y)+float64(term)))
		}
		all, vectors = append(all, at), exact.MatrixFromRats(pass.A).Beside(exact.MatrixFromRats(pass.B)).Apply(vectors)
	}
	return all, exact.Rats(vectors)
}

// DIGing is left with its own four states, and the last answer of f.
func TestAReducedPassMakesTheSameCalls(t *testing.T) {
	model := typed(`f in F(m, L); g in F(m, L); start s = grad(f, x0); start t = grad(g, x0)
		a, b = 0.75*x + 0.25*y - s/16, 0.25*x + 0.75*y - t/16
		s, t, x, y = 0.75*s + 0.25*t + grad(f, a) - grad(f, x), 0.25*s + 0.75*t + grad(g, b) - grad(g, y), a, b`).Model()
	r := model.Reduction()
	_, first := points(r.Start, []*big.Rat{big.NewRat(2, 1)}, 1)
	want, _ := points(r.Pass, first, 12)
	got, _ := points(model.Pass(), append(first, new(big.Rat).SetFloat64(0.4)), 12) // the answer of f at x₀
	for k := range want {
		if !slices.Equal(got[k], []float64{want[k][0], want[k][2]}) {
			t.Fatalf("pass %d is at %v, want calls 1 and 3 of %v", k, got[k], want[k])
		}
	}
}
