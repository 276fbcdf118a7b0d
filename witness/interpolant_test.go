package witness

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
)

func normalPoint(rng *rand.Rand, dim int) []float64 {
	y := make([]float64, dim)
	for i := range y {
		y[i] = rng.NormFloat64()
	}
	return y
}

// Samples of the Huber function in few dimensions give many corners on one face.
func TestInterpolantPassesThroughItsSamplesAndStaysInTheClass(t *testing.T) {
	rng, class := rand.New(rand.NewPCG(6, 5)), lure.Class{M: 0, L: 1}
	for trial := range 60 {
		dim := 1 + trial%6
		var points, gradients [][]float64
		var values []float64
		for range 12 {
			y := normalPoint(rng, dim)
			size := floats.Norm(y, 2)
			slope := min(size, 0.7)
			points, gradients = append(points, y), append(gradients, floats.ScaleTo(make([]float64, dim), slope/size, y))
			values = append(values, slope*(size-slope/2))
		}
		f := must(NewInterpolant(class, points, gradients, values))
		gy, gz := make([]float64, dim), make([]float64, dim)
		for k, y := range points {
			f.Gradient(gy, y)
			if math.Abs(f.Value(y)-values[k]) > 1e-12 || floats.Distance(gy, gradients[k], 2) > 1e-10 {
				t.Errorf("at %v: %v and %v, want %v and %v", y, f.Value(y), gy, values[k], gradients[k])
			}
		}
		for range 30 {
			y, z := normalPoint(rng, dim), normalPoint(rng, dim)
			floats.AddScaledTo(z, y, math.Exp(-8*rng.Float64()), z)
			f.Gradient(gy, y)
			f.Gradient(gz, z)
			if slack := f.Value(y) - f.Value(z) - floats.Dot(gz, y) + floats.Dot(gz, z) - math.Pow(floats.Distance(gy, gz, 2), 2)/2; !(slack > -1e-12) {
				t.Errorf("the inequality between %v and %v fails by %g", y, z, slack)
			}
		}
	}
}

func TestInterpolantRefusesBadSamples(t *testing.T) {
	one := [][]float64{{1}}
	for name, c := range map[string]struct {
		points, gradients [][]float64
		values            []float64
	}{"none": {}, "no value": {one, one, nil}, "ragged": {one, [][]float64{{1, 2}}, []float64{1}}, "NaN": {one, one, []float64{math.NaN()}}} {
		if _, err := NewInterpolant(lure.Class{L: 1}, c.points, c.gradients, c.values); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}
