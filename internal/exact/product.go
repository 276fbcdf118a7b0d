package exact

import "math/big"

// Times returns m·right. A row of either may end early, and the rest of it is 0. The sums
// are taken in integers, which for long entries is several times as quick as [Dot].
func (m Matrix) Times(right Matrix) Matrix {
	columns, rightScale := right.integers()
	width := 0
	for _, row := range right {
		width = max(width, len(row))
	}
	result := make(Matrix, len(m))
	var term big.Int
	for i := range m {
		weights, scale := m[i : i+1].integers()
		scale = scale.Mul(rightScale)
		sums := make([]big.Int, width)
		for k := range weights[0] {
			if weight := &weights[0][k]; weight.Sign() != 0 {
				for j := range columns[k] {
					if entry := &columns[k][j]; entry.Sign() != 0 {
						sums[j].Add(&sums[j], term.Mul(weight, entry))
					}
				}
			}
		}
		result[i] = fromIntegers(sums, scale)
	}
	return result
}

// InnerProducts returns a function that gives the inner product of two rows of m, and computes each at most once.
func (m Matrix) InnerProducts() func(i, j int) Number {
	rows, scales := make([][]big.Int, len(m)), make([]Number, len(m))
	for i := range m {
		row, scale := m[i : i+1].integers()
		rows[i], scales[i] = row[0], scale
	}
	known := make(map[[2]int]Number)
	var term big.Int
	return func(i, j int) Number {
		key := [2]int{min(i, j), max(i, j)}
		product, ok := known[key]
		if !ok {
			sum := new(big.Int)
			for k := range min(len(rows[i]), len(rows[j])) {
				if x, y := &rows[i][k], &rows[j][k]; x.Sign() != 0 && y.Sign() != 0 {
					sum.Add(sum, term.Mul(x, y))
				}
			}
			product = integer(sum).Mul(scales[i].Mul(scales[j]))
			known[key] = product
		}
		return product
	}
}
