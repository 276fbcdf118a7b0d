package exact

import (
	"fmt"
	"testing"
)

func TestSolutions(t *testing.T) {
	whole := func(rows ...[]float64) (m Matrix) {
		for _, row := range rows {
			m = append(m, Floats(row))
		}
		return m
	}
	for _, test := range []struct {
		m, sides Matrix
		want     string
	}{
		{whole([]float64{0, 3}, []float64{2, 1}, []float64{2, 4}), whole([]float64{1, 0}, []float64{1, 2}, []float64{2, 2}), "[[1/3 1] [1/3 0]] [false false]"},
		{whole([]float64{0, 3}, []float64{2, 1}, []float64{2, 4}), whole([]float64{1}, []float64{1}, []float64{3}), "[] []"},
		{whole([]float64{1, 0, 1}, []float64{0, 2, 0}), whole([]float64{5}, []float64{1}), "[[5] [1/2] [0]] [true false true]"},
	} {
		if got := fmt.Sprint(test.m.Solutions(len(test.m[0]), test.sides)); got != test.want {
			t.Errorf("%v·X = %v: got %s, want %s", test.m, test.sides, got, test.want)
		}
	}
}
