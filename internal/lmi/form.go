package lmi

import (
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// Form is a linear combination of signals, by its coefficients. Those past its
// end are 0, so a form serves in every block that starts with the same signals.
// Operations return new forms.
type Form []exact.Number

// Signal returns the signal with the given index.
func Signal(index int) Form {
	f := make(Form, index+1)
	f[index] = exact.One()
	return f
}

// Signals returns the first count signals.
func Signals(count int) []Form { return slice.Make(count, Signal) }

// Plus returns f + g.
func (f Form) Plus(g Form) Form { return f.PlusTimes(exact.One(), g) }

// Minus returns f − g.
func (f Form) Minus(g Form) Form {
	difference := f.Padded(len(g))
	for i, x := range g {
		difference[i] = difference[i].Sub(x)
	}
	return difference
}

// Times returns weight·f.
func (f Form) Times(weight exact.Number) Form { return Form(nil).PlusTimes(weight, f) }

// PlusTimes returns f + weight·g.
func (f Form) PlusTimes(weight exact.Number, g Form) Form {
	sum := f.Padded(len(g))
	sum.accumulate(weight, g)
	return sum
}

// Combine returns Σ weights[i]·forms[i].
func Combine(weights []exact.Number, forms []Form) Form {
	length := 0
	for _, f := range forms {
		length = max(length, len(f))
	}
	sum := make(Form, length)
	for i, f := range forms {
		sum.accumulate(weights[i], f)
	}
	return sum
}

// Padded returns a copy of f with at least so many coefficients.
func (f Form) Padded(length int) Form {
	padded := make(Form, max(length, len(f)))
	copy(padded, f)
	return padded
}

// matrixOf returns the coefficients of the first signals in each form, as its rows.
func matrixOf(forms []Form, signals int) exact.Matrix {
	return slice.Map(forms, func(f Form) []exact.Number { return f.Padded(signals)[:signals] })
}

// accumulate adds weight·g to f in place.
func (f Form) accumulate(weight exact.Number, g Form) {
	if weight.IsZero() {
		return
	}
	for i, x := range g {
		f[i] = f[i].Add(weight.Mul(x))
	}
}

// Dot returns the value of f where the signals have the given values, and those past their end are 0.
func (f Form) Dot(values []exact.Number) exact.Number {
	return exact.Dot(f[:min(len(f), len(values))], values)
}

// IsZero reports whether every coefficient is 0.
func (f Form) IsZero() bool { return exact.AllZero(f) }
