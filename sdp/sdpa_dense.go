package sdp

import (
	"fmt"
	"math"
)

// denseCount returns how many numbers follow the cost vector in the dense format.
func (in *sdpaReader) denseCount() (count float64) {
	for _, b := range in.blocks {
		count += max(float64(b.order)*math.Abs(float64(b.order)), float64(-b.order))
	}
	return count * float64(in.problem.variables+1)
}

// countNumbers returns how many numbers the rest of the file has.
func (in scanner) countNumbers() (count float64) {
	for in.nextLine() {
		for ; in.atNumber(); count++ {
			in.at += len(in.peek())
		}
	}
	return count
}

// readDense reads F₀ and then each Fᵢ, block after block: all the rows of a block, or only
// the diagonal where its order is negative.
func (in *sdpaReader) readDense() error {
	for matrix := range in.problem.variables + 1 {
		for k := range in.blocks {
			if err := in.readDenseBlock(matrix, k); err != nil {
				return err
			}
		}
	}
	in.skipToNumber()
	if in.atNumber() {
		return fmt.Errorf("%.30q follows the last of the %d matrices of a dense file", in.peek(), in.problem.variables+1)
	}
	return nil
}

// skipToNumber drops the words that end a line, and goes on to the next.
func (in *scanner) skipToNumber() {
	if !in.atNumber() && in.endLine("") == nil {
		in.nextLine()
	}
}

func (in *sdpaReader) readDenseBlock(matrix, k int) error {
	order := in.blocks[k].order
	n, what := max(order, -order), fmt.Sprintf("a dense entry of matrix %d, block %d", matrix, k+1)
	var upper []float64 // by rows, as far as they are read
	for i := range n {
		first, last := 0, n-1
		if order < 0 {
			first, last = i, i
		}
		for j := first; j <= last; j++ {
			in.skipToNumber()
			x, err := in.number(what)
			if err != nil {
				return err
			}
			if j >= i {
				upper = append(upper, x.value)
				if x.value != 0 || !isZero(in.text[x.start:in.at]) {
					in.addEntry(matrix, k+1, i+1, j+1, x)
				}
			} else if mirror := upper[j*n-triangle(j)+i]; math.Abs(x.value-mirror) > cancelled*math.Abs(mirror) {
				return fmt.Errorf("matrix %d, block %d is not symmetric: entry (%d, %d) is %g, and entry (%d, %d) is %g",
					matrix, k+1, j+1, i+1, mirror, i+1, j+1, x.value)
			}
		}
	}
	return nil
}
