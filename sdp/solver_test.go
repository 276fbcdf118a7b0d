package sdp

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func randomVector(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// buildMargin writes a random problem of the shape that a rate gives: maximize t
// subject to blocks ⪰ tI, rows ≥ t and a total trace of 1.
func buildMargin(p *Problem, seed uint64, variables, rows int, orders ...int) {
	rng := rand.New(rand.NewPCG(seed, 1))
	p.Reset()
	t, trace := p.Scalar(), p.Equality()
	for range variables - 1 {
		p.Scalar()
	}
	for _, n := range orders {
		b := p.Block(n)
		for v := 1; v < variables; v++ {
			b.AddProduct(Variable(v), 1, randomVector(rng, n), randomVector(rng, n))
		}
		trace.AddTrace(b)
		b.AddIdentity(t, -1)
	}
	for i := range rows {
		r := p.Row()
		r.Add(Variable(1+i), 1)
		trace.AddRow(r)
		r.Add(t, -1)
	}
	trace.Add(Constant, -1)
	p.Minimize(t, -1)
}

func TestSmoke(t *testing.T) {
	var p Problem
	var s Solver
	for _, c := range [][]int{{10, 3, 5}, {25, 14, 6, 4}, {80, 46, 10, 8}, {200, 100, 20, 12}} {
		for seed := range uint64(4) {
			buildMargin(&p, seed, c[0], c[1], c[2:]...)
			r, err := s.Solve(t.Context(), &p, Options{Tolerance: 1e-12})
			if err != nil || r.Status != Optimal {
				t.Error(r.Status, err)
			}
		}
	}
}

func BenchmarkMargin(b *testing.B) {
	for _, c := range [][]int{{10, 3, 5}, {10, 3, 5, 3}, {25, 14, 6, 4}, {80, 46, 10, 8}, {200, 100, 20, 12}} {
		b.Run(fmt.Sprintf("variables=%d/orders=%v", c[0], c[2:]), func(b *testing.B) {
			var p Problem
			var s Solver
			buildMargin(&p, 1, c[0], c[1], c[2:]...)
			iterations := 0
			b.ReportAllocs()
			for b.Loop() {
				r, _ := s.Solve(b.Context(), &p, Options{})
				iterations += r.Iterations
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(iterations), "ns/iteration")
		})
	}
}
