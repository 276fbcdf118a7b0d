package exact

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func TestPositive(t *testing.T) {
	const large = 1 << 60
	for name, row := range map[string]struct {
		p    Polynomial
		want bool
	}{
		"constant":             {Ints(3), true},
		"zero":                 {Ints(0, 0), false},
		"root at 0":            {Ints(0, 1), false},
		"root at infinity":     {Ints(1, 1, 0), false},
		"double root":          {Ints(1, -2, 1), false},
		"irrational, double":   {Ints(4, 0, -4, 0, 1), false},
		"just clear of 0":      {Ints(4*large+1, -4*large, large), true},
		"just through 0":       {Ints(4*large-1, -4*large, large), false},
		"two roots close to 0": {Ints(2, -3<<30, large), false},
	} {
		if _, got := row.p.PositiveOnCircle(); got != row.want {
			t.Errorf("%s: positive = %t", name, got)
		}
	}
}

// A product of factors z − a and z² − 2bz + b² + c² has the roots a and b ± ic.
func TestStableWithin(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 300 {
		p, want := Ints(1-2*r.IntN(2)), true
		for range 1 + r.IntN(4) {
			b, c := r.IntN(11)-5, r.IntN(5)
			factor := Ints(1-b, 1)
			if c > 0 {
				factor = factor.Mul(factor).PlusTimes(Int(c*c), Ints(1))
			}
			p, want = p.Mul(factor), want && b*b+c*c < 25
		}
		if p.StableWithin(Int(5)) != want || append(p, Number{}).StableWithin(Int(5)) {
			t.Errorf("%v: stable = %t, and with a root at infinity it must not be", p, !want)
		}
	}
}

func TestTransferAgreesWithALinearSolve(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	entries := func(n int) (row []Number) {
		for range n {
			row = append(row, Int(r.IntN(19)-9).Quo(Int(1+r.IntN(12))))
		}
		return row
	}
	for n := 1; n <= 7; n++ {
		a, b, c, z := NewMatrix(n), entries(n), entries(n), Int(100).Quo(Int(3))
		resolvent := NewMatrix(n)
		for i := range a {
			a[i] = entries(n)
			resolvent[i] = Polynomial(a[i]).Scale(Int(-1))
			resolvent[i][i] = resolvent[i][i].Add(z)
		}
		if got := a.Characteristic().At(Complex{Re: z}).Re; got.Cmp(resolvent.Determinant()) != 0 {
			t.Errorf("order %d: the characteristic polynomial is %v, want %v", n, got, resolvent.Determinant())
		}
		g := NewTransfer(a.Rats(), Rats(b), Rats(c))
		got := g.Numerator.InZ().At(Complex{Re: z}).Re.Quo(g.Denominator.At(Complex{Re: z.Sub(One())}).Re)
		if want := Dot(c, resolvent.Solve(b)); got.Cmp(want) != 0 {
			t.Errorf("order %d: G = %v, want %v", n, got, want)
		}
	}
}

func TestLowestTerms(t *testing.T) {
	for _, common := range []Polynomial{Ints(7), Ints(-1, 3), Ints(1, 2, 1).Scale(Float(0.1)), Ints(1, 1<<61-1)} {
		g := Transfer{Ints(4, 6, 0).Mul(common), Ints(0, 1, 2).Mul(common)}.LowestTerms()
		if got := fmt.Sprint(g.Numerator, g.Denominator); got != "[2 3] [0 1/2 1]" {
			t.Errorf("with the common factor %v: %s", common, got)
		}
	}
}
