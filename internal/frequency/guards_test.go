package frequency

// Each forgery here is refused by one guard, and passes the others.

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

const (
	descent     = "f in F(1, 3); x = x - grad(f, x)/4" // halves x on the curvature 2, where p = b = x/2
	twoClasses  = "A in monotone(1) & lipschitz(10); x = resolvent(A, 1, x)"
	descentStep = "; x = x - grad(f, x)/4"
)

func parsed(text string, delta float64) lmi.Loop {
	method := testenv.Must(methods.Parse(text, methods.Setup{Class: lure.Class{M: 1, L: 3}}))
	return testenv.Must(lmi.NewLoop(method.Model(), delta))
}

func loopOf(text string, delta float64) *Loop { return testenv.Must(NewLoop(parsed(text, delta))) }

func TestGuardsOfALoop(t *testing.T) {
	_, err := NewLoop(parsed(descent+strings.Repeat(descentStep, MaxChannels), 0))
	testenv.Refused(t, "a call too many", err, "at most 8 calls")

	irrational := parsed(descent, 0) // ‖Δp‖ ≤ √2‖Δy‖
	irrational.Classes[0].Inequalities[0] = interpolation.Inequality{Products: []interpolation.Product{{Weight: exact.Int(2)}, {Weight: exact.Int(-1), U: interpolation.DeltaP, V: interpolation.DeltaP}}}
	_, err = NewLoop(irrational)
	testenv.Refused(t, "a form with no rational factors", err, "not a product")
}

// straight returns spirals that do not turn, each with the given number of amplitudes.
func straight(channels int, amplitudes ...complex128) (spirals []Spiral) {
	for part := range slices.Chunk(amplitudes, channels) {
		spirals = append(spirals, Spiral{Amplitudes: part})
	}
	return spirals
}

func TestGuardsOfASum(t *testing.T) {
	const tiny = 0x1p-600
	plain, deadbeat := loopOf(descent, 0), loopOf("f in F(1, 3); x = x - grad(f, x)/2", 0)
	if err := plain.CheckSum(&Sum{0.5, straight(1, 1), []float64{0.5}}); err != nil {
		t.Fatal(err)
	}
	// The step 1/16 and δ = 1/2 give the rate 5/8 where u + e/2 = 6x. Of ‖u‖² − ‖e‖², a plane with u = 5.5x has
	// 468/16 times its x², and one with u = 3.25x has −315/16 times. Those cancel for the sizes 35 and 52.
	noisy := loopOf("f in F(1, 10); x = x - grad(f, x)/16", 0.5)
	noiseWith := func(extra complex128) *Sum {
		return &Sum{0.625, straight(2, 2.5+1.5i, 5+3i, 0.5, 1, 1.5+1i, 33+22i, extra/2, extra), []float64{9.25}}
	}
	if err := noisy.CheckSum(noiseWith(0x1p-20)); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name   string
		loop   *Loop
		sum    *Sum
		reason string
	}{
		{"an operator of two classes", loopOf(twoClasses, 0), &Sum{0.25, straight(1, 0.5), nil}, "two classes"},
		{"a tiny modulus", deadbeat, &Sum{tiny, straight(1, 1), []float64{0.5}}, "modulus"},
		{"the modulus 0", deadbeat, &Sum{0, straight(1, 1), []float64{0.5}}, "modulus"},
		{"the modulus 1", plain, &Sum{1, straight(1, 1), []float64{0.5}}, "and not 1"},
		{"no spiral", plain, &Sum{0.5, nil, []float64{0.5}}, "0 spirals"},
		{"a spiral too many", plain, &Sum{0.5, slices.Repeat(straight(1, 1), MaxSpirals+1), []float64{300}}, "601 spirals"},
		{"an amplitude too many", plain, &Sum{0.5, straight(2, 1, 1), []float64{0.5}}, "2 amplitudes"},
		{"a tiny tangent", plain, &Sum{0.5, []Spiral{{tiny, []complex128{1}}}, []float64{0.5}}, "out of range"},
		{"a tiny real part", plain, &Sum{0.5, straight(1, tiny+1i), []float64{0.5}}, "out of range"},
		{"a tiny imaginary part", plain, &Sum{0.5, straight(1, 1+tiny*1i), []float64{0.5}}, "out of range"},
		{"no value", plain, &Sum{0.5, straight(1, 1), nil}, "positive, finite value"},
		{"the value 0", plain, &Sum{0.5, straight(1, 1), []float64{0}}, "positive, finite value"},
		{"an infinite value", plain, &Sum{0.5, straight(1, 1), []float64{math.Inf(1)}}, "positive, finite value"},
		{"a value too many", plain, &Sum{0.5, straight(1, 1), []float64{0.5, 0.5}}, "2 values"},
		{"a value above its tangent", plain, &Sum{0.5, straight(1, 1), []float64{2}}, "with the solution"},
		{"a spiral at a pole", plain, &Sum{0.75, straight(1, 1), []float64{0.5}}, "at a pole"},
		{"a noise above its bound", noisy, &Sum{0.625, straight(2, 0.25, 5.5), []float64{3.0 / 32}}, "noise"},
		{"a noise within rounding of its bound", noisy, noiseWith(0x1p-26), "noise"},
		// The lag 1 asks for Q ≤ 2W/3, and the lag −1 for Q ≥ W/3.
		{"a broken lag forward", plain, &Sum{0.5, straight(1, 1), []float64{0.7}}, "lag 1"},
		{"a broken lag back", plain, &Sum{0.5, straight(1, 1), []float64{0.3}}, "lag -1"},
		{"a lag broken by less than rounding", plain, &Sum{0.5, straight(1, 1+1i, 1, 0x1p-50), []float64{1}}, "lag -1"},
		// The second call is at 31/32 of the first, and has the larger gradient.
		{
			"a broken lag within a pass", loopOf("f in F(1, 3); x = x - grad(f, x - grad(f, x)/64)/4", 0),
			&Sum{0.5, straight(2, 0.5, 33.0/64), []float64{0.125, 0.117}}, "lag 0",
		},
	} {
		testenv.Refused(t, c.name, c.loop.CheckSum(c.sum), c.reason)
	}
}

func TestGuardsOfAWalk(t *testing.T) {
	check := func(rho float64, near, cross int64, steps int) error {
		return walk{near, near, []fixedComplex{{re: cross}}}.check([]plane{{turn: exact.ComplexOf(1)}}, rho, false, &steps)
	}
	// The lag 1 has the slack near·(1 + ρ²) − ρ·cross, and must have 24.
	if err := check(0.5, 1<<40, 5<<39-2*24, 100); err != nil {
		t.Fatal(err)
	}
	testenv.Refused(t, "a slack within rounding", check(0.5, 1<<40, 5<<39-2*23, 100), "lag 1")
	testenv.Refused(t, "a tail within rounding", check(0x1p-30, 1<<20, (1<<20-10)<<30, 100), "lag 1")
	testenv.Refused(t, "a solution within rounding", check(0.5, 10, 0, 100), "with the solution")

	// Squaring may round a power lower than the walk does, and so promise a tail that its steps do not reach.
	for rho := 0.51; rho < 1; rho += 0.001 {
		const cross = 1 << 60
		step := exact.Float(rho).Shift(fractionBits).Int64()
		square := fixedMul(step, step)
		promised, reached := fixedMul(fixedMul(square, square), cross), fixedMul(fixedMul(fixedMul(square, step), step), cross)
		if promised < reached {
			testenv.Refused(t, "a step too many", check(rho, promised+walk{crosses: make([]fixedComplex, 1)}.rounding(4), -cross, 4), "too near 1")
			return
		}
	}
	t.Error("no rate rounds differently")
}
