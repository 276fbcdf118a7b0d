package problem

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/limit"
)

// Set is a compact convex set, defined in every dimension. Its methods do not
// allocate, and are safe from many goroutines.
type Set interface {
	// Project replaces x by the nearest point of the set. A NaN in x survives.
	Project(x []float64)
	// Support returns the largest ⟨d, y⟩ for y in the set.
	Support(d []float64) float64
	// Farthest returns the largest ‖y − x‖ for y in the set.
	Farthest(x []float64) float64
	// Diameter returns the largest distance between two points of the set.
	Diameter(dim int) float64
	// Check returns an error if the parameters describe no such set.
	Check() error
	fmt.Stringer
}

// project is Project, with nil as the whole space.
func project(set Set, x []float64) {
	if set != nil {
		set.Project(x)
	}
}

// Simplex is the set of probability vectors: x ≥ 0 and Σx_i = 1.
type Simplex struct{}

// Project implements [Set].
func (Simplex) Project(x []float64) {
	top, cut := threshold(x, false, 1)
	for i, v := range x {
		x[i] = max(v-top-cut, 0)
	}
}

// threshold returns the largest entry, top, and the cut for which the parts of the
// entries above top + cut add up to total. The two are kept apart so that huge
// entries lose no digits. This is Newton's method from below (Michelot's
// algorithm), which is exact once a pass drops no entry.
func threshold(x []float64, absolute bool, total float64) (top, cut float64) {
	signs := uint64(math.MaxUint64)
	if absolute {
		signs >>= 1
	}
	entry := func(v float64) float64 { return math.Float64frombits(math.Float64bits(v) & signs) }
	top = math.Inf(-1)
	for _, v := range x {
		top = max(top, entry(v))
	}
	cut = -total
	for previous := len(x) + 1; ; {
		above, count := 0.0, 0
		for _, v := range x {
			if part := entry(v) - top - cut; part > 0 {
				above += part
				count++
			}
		}
		if count == 0 { // x is not finite
			return top, math.NaN()
		}
		cut += (above - total) / float64(count)
		if count >= previous {
			return top, cut
		}
		previous = count
	}
}

// Support implements [Set].
func (Simplex) Support(d []float64) float64 { return floats.Max(d) }

// Farthest implements [Set].
func (Simplex) Farthest(x []float64) float64 { return distanceToAxis(x, floats.MinIdx(x), 1) }

// distanceToAxis returns the distance from x to the point at t on axis i.
func distanceToAxis(x []float64, i int, t float64) float64 {
	return math.Hypot(x[i]-t, math.Hypot(norm(x[:i]), norm(x[i+1:])))
}

// Diameter implements [Set].
func (Simplex) Diameter(dim int) float64 {
	if dim < 2 {
		return 0
	}
	return math.Sqrt2
}

// Check implements [Set].
func (Simplex) Check() error { return nil }

func (Simplex) String() string { return "the simplex" }

// L1Ball is the set Σ|x_i| ≤ Radius.
type L1Ball struct {
	Radius float64
}

// Project implements [Set].
func (b L1Ball) Project(x []float64) {
	if floats.Norm(x, 1) <= b.Radius {
		return
	}
	top, cut := threshold(x, true, b.Radius)
	for i, v := range x {
		x[i] = math.Copysign(max(math.Abs(v)-top-cut, 0), v)
	}
}

// Support implements [Set].
func (b L1Ball) Support(d []float64) float64 { return b.Radius * floats.Norm(d, math.Inf(1)) }

// Farthest implements [Set].
func (b L1Ball) Farthest(x []float64) float64 {
	return max(distanceToAxis(x, floats.MinIdx(x), b.Radius), distanceToAxis(x, floats.MaxIdx(x), -b.Radius))
}

// Diameter implements [Set].
func (b L1Ball) Diameter(int) float64 { return 2 * b.Radius }

// Check implements [Set].
func (b L1Ball) Check() error { return checkRadius(b.Radius) }

func (b L1Ball) String() string { return fmt.Sprintf("the ℓ1 ball of radius %g", b.Radius) }

func checkRadius(r float64) error { return limit.Between("radius %v", r, 1/maxEntry, maxEntry) }

// Ball is the set ‖x‖ ≤ Radius.
type Ball struct {
	Radius float64
}

// Project implements [Set].
func (b Ball) Project(x []float64) {
	if length := norm(x); length > b.Radius {
		floats.Scale(1/length, x)
		floats.Scale(b.Radius, x)
	}
}

// Support implements [Set].
func (b Ball) Support(d []float64) float64 { return b.Radius * norm(d) }

// Farthest implements [Set].
func (b Ball) Farthest(x []float64) float64 { return b.Radius + norm(x) }

// Diameter implements [Set].
func (b Ball) Diameter(int) float64 { return 2 * b.Radius }

// Check implements [Set].
func (b Ball) Check() error { return checkRadius(b.Radius) }

func (b Ball) String() string { return fmt.Sprintf("the ball of radius %g", b.Radius) }

// Box is the set Lo ≤ x_i ≤ Hi.
type Box struct {
	Lo, Hi float64
}

// Project implements [Set].
func (b Box) Project(x []float64) {
	for i, v := range x {
		x[i] = min(max(v, b.Lo), b.Hi)
	}
}

// Support implements [Set].
func (b Box) Support(d []float64) float64 {
	total := 0.0
	for _, v := range d {
		total += max(v*b.Lo, v*b.Hi)
	}
	return total
}

// Farthest implements [Set].
func (b Box) Farthest(x []float64) float64 {
	total := 0.0
	for _, v := range x {
		reach := max(v-b.Lo, b.Hi-v)
		total += reach * reach
	}
	return math.Sqrt(total)
}

// Diameter implements [Set].
func (b Box) Diameter(dim int) float64 { return (b.Hi - b.Lo) * math.Sqrt(float64(dim)) }

// Check implements [Set].
func (b Box) Check() error {
	if !(-maxEntry <= b.Lo && b.Lo < b.Hi && b.Hi <= maxEntry) {
		return fmt.Errorf("the box from lo = %g to hi = %g is out of range: it needs lo < hi, both within ±%g", b.Lo, b.Hi, maxEntry)
	}
	return nil
}

func (b Box) String() string { return fmt.Sprintf("the box [%g, %g]", b.Lo, b.Hi) }
