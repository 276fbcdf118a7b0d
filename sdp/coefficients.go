package sdp

import (
	"cmp"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
)

// coefficientList is a block's coefficients as entries in a frame, in the order in
// which sparseBlock wants them: those with factors, the others with the fullest first,
// and the constant.
//
// The frame has the unit vectors, the factors that many coefficients share, and then
// each coefficient's own, from the last coefficient to the first. So a coefficient and
// those after it use only the rows before its ownEnd.
type coefficientList struct {
	order, shared, size int     // where the three parts of the frame end
	entries             []entry // a diagonal one is halved; the variable is a place in coefficients
	coefficients        []coefficient
	frameRows           []int32   // the factor in each row of the frame, from order on
	factors             []float64 // the block's, and then those found in its entries

	// Scratch. Until the frame is laid out, the index order+k stands for factor k.
	unsorted      []entry
	sum, errors   []float64
	byValue, same []int32
	uses, row     []int32
}

type coefficient struct {
	column           int
	entries          []entry
	factored         bool
	ownStart, ownEnd int
}

// isSumOfSquares reports whether the entries show c to be semidefinite.
func (c coefficient) isSumOfSquares() bool {
	return !slices.ContainsFunc(c.entries, func(e entry) bool { return e.i != e.j || e.weight/c.entries[0].weight < 0 })
}

func (c coefficient) group(p *Problem) int {
	switch {
	case c.column == p.variables:
		return 2
	case c.factored:
		return 0
	}
	return 1
}

const (
	// A factor is shared if it has more than maxOwnUses, or if its coefficient has
	// more than maxOwnFactors.
	maxOwnUses    = 8
	maxOwnFactors = 16
	// maxRank is the highest rank that is looked for among entries.
	maxRank = maxOwnFactors / 2
)

func (l *coefficientList) factor(k int32) []float64 { return l.factors[int(k)*l.order:][:l.order] }

func (l *coefficientList) list(p *Problem, b *blockData) {
	n := int32(b.order)
	l.order, l.factors = b.order, append(l.factors[:0], b.factors...)
	l.findEqualFactors()
	l.unsorted = b.appendUnfactored(l.unsorted[:0])
	// Against a coefficient with many entries, its products are better multiplied out.
	l.uses = zeroed(l.uses, p.variables+1)
	for _, entries := range [...][]entry{l.unsorted, b.products} {
		for _, e := range entries {
			l.uses[e.variable+1]++
		}
	}
	const multipliedOut = -1
	for k, e := range b.products {
		if uses := &l.uses[e.variable+1]; *uses > 2*n {
			l.sum, *uses = zeroed(l.sum, triangle(b.order)), multipliedOut
			for _, f := range b.products[k:] {
				if f.variable == e.variable {
					addProduct(l.sum, f.weight, b.factor(f.i), b.factor(f.j))
				}
			}
			l.unsorted = appendTriangle(l.unsorted, e.variable, b.order, l.sum)
		}
		if l.uses[e.variable+1] == multipliedOut {
			continue
		}
		i, left := l.frameIndex(e.i)
		j, right := l.frameIndex(e.j)
		e.weight *= left * right
		if i != j {
			e.weight /= 2
		}
		l.unsorted = append(l.unsorted, entry{e.term, max(i, j), min(i, j)})
	}
	l.unsorted, l.coefficients = mergeEntries(l.unsorted), l.coefficients[:0]
	for rest := l.unsorted; len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].variable == rest[0].variable {
			count++
		}
		c := coefficient{column: p.column(rest[0].variable), entries: l.factorLowRank(rest[:count])}
		for k, e := range c.entries {
			c.factored = c.factored || e.i >= n
			if e.i == e.j {
				c.entries[k].weight /= 2
			}
		}
		l.coefficients, rest = append(l.coefficients, c), rest[count:]
	}
	slices.SortStableFunc(l.coefficients, func(a, b coefficient) int {
		return cmp.Or(a.group(p)-b.group(p), len(b.entries)-len(a.entries))
	})
	l.layOutFrame()
}

// findEqualFactors sets same, for each factor, to one of all those equal to it.
func (l *coefficientList) findEqualFactors() {
	count := len(l.factors) / l.order
	l.byValue, l.same = resize(l.byValue, count), resize(l.same, count)
	for k := range l.byValue {
		l.byValue[k] = int32(k)
	}
	slices.SortFunc(l.byValue, func(a, b int32) int { return slices.Compare(l.factor(a), l.factor(b)) })
	for at, k := range l.byValue {
		l.same[k] = k
		if at > 0 && slices.Equal(l.factor(k), l.factor(l.byValue[at-1])) {
			l.same[k] = l.same[l.byValue[at-1]]
		}
	}
}

// frameIndex returns factor k as a multiple of a unit vector if it can, or of a factor.
func (l *coefficientList) frameIndex(k int32) (index int32, multiple float64) {
	for i, x := range l.factor(k) {
		if x != 0 && multiple != 0 {
			return int32(l.order) + l.same[k], 1
		} else if x != 0 {
			index, multiple = int32(i), x
		}
	}
	return index, multiple
}

// factorLowRank replaces the merged entries of a semidefinite coefficient by a few terms
// w·vvᵀ, if they are that to rounding. Besides being quicker, that keeps the digits of a
// small Gv, which the entries cancel.
func (l *coefficientList) factorLowRank(entries []entry) []entry {
	const rounding = 0x1p-50
	n, start, first := l.order, len(l.factors), entries[0]
	if len(entries) <= max(n, 2*maxRank) || first.i != first.j || slices.ContainsFunc(entries, func(e entry) bool { return int(e.i) >= n }) {
		return entries
	}
	l.sum, l.errors = zeroed(l.sum, triangle(n)), resize(l.errors, n)
	for _, e := range entries {
		l.sum[packed(int(e.i), int(e.j))] = e.weight
	}
	for i := range l.errors { // the error allowed in entry (i, j) is the product of two
		l.errors[i] = math.Sqrt(rounding * math.Abs(l.sum[packed(i, i)]))
	}
	var found [maxRank]entry
	for rank := 0; ; rank++ {
		pivot, done := l.nextPivot()
		if done {
			return append(entries[:0], found[:rank]...)
		}
		w := l.sum[packed(pivot, pivot)]
		if rank == maxRank || !(w/first.weight > 0) {
			l.factors = l.factors[:start]
			return entries
		}
		index := int32(n + len(l.factors)/n)
		for i := range n {
			l.factors = append(l.factors, l.sum[packed(i, pivot)]/w)
		}
		v := l.factors[len(l.factors)-n:]
		for i, x := range v {
			dense.AddScaled(l.sum[triangle(i):], -w*x, v[:i+1])
		}
		found[rank] = entry{term{first.variable, w}, index, index}
	}
}

// nextPivot returns the largest diagonal entry of sum that is more than rounding error,
// and whether no entry at all is.
func (l *coefficientList) nextPivot() (pivot int, done bool) {
	largest := 0.0
	done = true
	for i, e := range l.errors {
		row := l.sum[triangle(i):][:i+1]
		if size := math.Abs(row[i]); size > max(largest, e*e) {
			pivot, largest = i, size
		}
		for j := 0; done && j <= i; j++ {
			done = math.Abs(row[j]) <= e*l.errors[j]
		}
	}
	return pivot, done
}

// layOutFrame gives each factor its rows in the frame, and lists the entries in order.
func (l *coefficientList) layOutFrame() {
	n, count := int32(l.order), len(l.factors)/l.order
	l.uses, l.row, l.frameRows = zeroed(l.uses, count), zeroed(l.row, count), l.frameRows[:0]
	l.entries = resize(l.entries, len(l.unsorted))[:0]
	for k := range l.coefficients {
		c, first := &l.coefficients[k], len(l.entries)
		l.entries = append(l.entries, c.entries...)
		c.entries = l.entries[first:]
		weight := int32(1)
		if c.factored && countFactors(c.entries, n) > maxOwnFactors {
			weight += maxOwnUses
		}
		for at, e := range c.entries {
			c.entries[at].variable = Variable(k)
			for _, i := range [...]int32{e.i, e.j} {
				if i >= n {
					l.uses[i-n] += weight
				}
			}
		}
	}
	take := func(factor int32) {
		l.row[factor], l.frameRows = n+int32(len(l.frameRows)), append(l.frameRows, factor)
	}
	for factor, uses := range l.uses {
		if uses > maxOwnUses {
			take(int32(factor))
		}
	}
	l.shared = l.order + len(l.frameRows)
	for k := len(l.coefficients) - 1; k >= 0; k-- {
		c := &l.coefficients[k]
		c.ownStart = l.order + len(l.frameRows)
		place := func(i int32) int32 {
			if i < n {
				return i
			}
			if l.uses[i-n] <= maxOwnUses && int(l.row[i-n]) < c.ownStart {
				take(i - n)
			}
			return l.row[i-n]
		}
		for at := 0; c.factored && at < len(c.entries); at++ {
			e := &c.entries[at]
			e.i, e.j = place(e.i), place(e.j)
		}
		c.ownEnd = l.order + len(l.frameRows)
	}
	l.size = l.order + len(l.frameRows)
}

// countFactors counts the indices from n on.
func countFactors(entries []entry, n int32) (count int) {
	for _, e := range entries {
		if e.j >= n {
			count += 2
		} else if e.i >= n {
			count++
		}
	}
	return count
}

// entrySize returns about the largest entry of the matrix that e stands for, once it is
// scaled on both sides by the diagonal balance.
func (l *coefficientList) entrySize(e entry, balance []float64) float64 {
	size := math.Abs(e.weight)
	for _, i := range [...]int{int(e.i), int(e.j)} {
		if i < l.order {
			size *= balance[i]
			continue
		}
		largest := 0.0
		for k, x := range l.factor(l.frameRows[i-l.order]) {
			largest = max(largest, math.Abs(x)*balance[k])
		}
		size *= largest
	}
	if e.i == e.j {
		return 2 * size
	}
	return size
}

// mergeTerms sorts terms by variable, and leaves one or none of each.
func mergeTerms(terms []term) []term {
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(a.variable, b.variable) })
	merged := terms[:0]
	for _, t := range terms {
		if last := len(merged) - 1; last >= 0 && merged[last].variable == t.variable {
			addTo(&merged[last].weight, t.weight)
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t term) bool { return t.weight == 0 })
}

// mergeEntries is mergeTerms for entries, in order of variable, column and row.
func mergeEntries(entries []entry) []entry {
	order := func(a, b entry) int {
		return cmp.Or(int(a.variable-b.variable), int(a.j-b.j), int(a.i-b.i))
	}
	if !slices.IsSortedFunc(entries, order) {
		slices.SortStableFunc(entries, order)
	}
	merged := entries[:0]
	for _, e := range entries {
		if last := len(merged) - 1; last >= 0 && order(merged[last], e) == 0 {
			addTo(&merged[last].weight, e.weight)
		} else {
			merged = append(merged, e)
		}
	}
	return slices.DeleteFunc(merged, func(e entry) bool { return e.weight == 0 })
}
