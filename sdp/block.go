package sdp

import (
	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/slice"
)

// Block is an affine symmetric matrix that must be positive semidefinite.
type Block struct {
	problem *Problem
	index   int
}

// blockData is the sum of some dense coefficients, single entries and products.
type blockData struct {
	order    int
	filled   []Variable // the variables that have a dense coefficient
	place    []int32    // at v+1, one more than the place of v in filled, or 0
	values   []float64  // a packed triangle for each of filled
	entries  []entry
	products []entry // each is a term times (xyᵀ + yxᵀ)/2, for the factors i and j
	factors  []float64
}

// factoredOrder is the order from which a block keeps the factors of its products.
const factoredOrder = 24

// entry is a term at (i, j) and at (j, i), with i ≥ j.
type entry struct {
	term
	i, j int32
}

// Block adds a block of the given order, at first 0.
func (p *Problem) Block(order int) Block {
	if order < 1 || order > MaxOrder {
		p.fail("a block has order %d; it must be from 1 to %d", order, MaxOrder)
		order = 0
	}
	p.blocks = resize(p.blocks, len(p.blocks)+1)
	b := Block{p, len(p.blocks) - 1}
	d := b.data()
	*d = blockData{order, d.filled[:0], d.place[:0], d.values[:0], d.entries[:0], d.products[:0], d.factors[:0]}
	return b
}

// Blocks returns the blocks in the order in which they were made.
func (p *Problem) Blocks() []Block {
	return slice.Make(len(p.blocks), func(i int) Block { return Block{p, i} })
}

// Order returns the number of rows.
func (b Block) Order() int { return b.data().order }

// AddEntry adds w·v to the entry (i, j), which is also the entry (j, i).
// Indices start at 0.
func (b Block) AddEntry(v Variable, i, j int, w float64) {
	d := b.data()
	if min(i, j) < 0 || max(i, j) >= d.order {
		b.problem.fail("entry (%d, %d) is outside a block of order %d", i, j, d.order)
	} else if b.problem.accept(v, w) {
		d.entries = append(d.entries, entry{term{v, w}, int32(max(i, j)), int32(min(i, j))})
	}
}

// AddIdentity adds w·v·I.
func (b Block) AddIdentity(v Variable, w float64) {
	for i := range b.Order() {
		b.AddEntry(v, i, i, w)
	}
}

// AddProduct adds w·v·(xyᵀ + yxᵀ)/2, whose quadratic form in ξ is w·v·(xᵀξ)(yᵀξ).
// x and y have the block's order as their length. A large block keeps them as they
// are, so that a coefficient of low rank costs far less than its entries would.
func (b Block) AddProduct(v Variable, w float64, x, y []float64) {
	if !b.problem.accept(v, w) || !b.acceptVectors(x, y) {
		return
	}
	if d := b.data(); d.order < factoredOrder {
		addProduct(b.fill(v), w, x, y)
	} else if b.problem.reserve(2 * d.order) {
		first := int32(len(d.factors) / d.order)
		d.factors = append(append(d.factors, x...), y...)
		d.products = append(d.products, entry{term{v, w}, first, first + 1})
	}
}

// AddQuadratic adds w·(XᵀPY + YᵀPX)/2, whose quadratic form in ξ is w·(Xξ)ᵀP(Yξ).
// X and Y have as many rows as P, and as many columns as the block.
func (b Block) AddQuadratic(P Symmetric, w float64, X, Y [][]float64) {
	if len(X) != P.order || len(Y) != P.order {
		b.problem.fail("factors of %d and %d rows multiply a matrix of order %d", len(X), len(Y), P.order)
		return
	}
	if P.order == 0 || !b.problem.accept(P.At(P.order-1, P.order-1), w) {
		return
	}
	for i := range X {
		if !b.acceptVectors(X[i], Y[i]) {
			return
		}
		for j := range i {
			sum := b.fill(P.At(i, j))
			if &X[0] == &Y[0] {
				addProduct(sum, 2*w, X[i], X[j])
			} else {
				addProduct(sum, w, X[i], Y[j])
				addProduct(sum, w, X[j], Y[i])
			}
		}
		addProduct(b.fill(P.At(i, i)), w, X[i], Y[i])
	}
}

// addProduct adds w·(xyᵀ + yxᵀ)/2 to a packed triangle, if there is one.
func addProduct(sum []float64, w float64, x, y []float64) {
	if sum == nil {
		return
	}
	y = y[:len(x)]
	for i := range x {
		row := sum[:i+1]
		sum = sum[i+1:]
		if x[i] == 0 && y[i] == 0 {
			continue
		}
		p, q := w/2*x[i], w/2*y[i]
		if i >= factoredOrder {
			dense.AddScaled(row, p, y[:i+1])
			dense.AddScaled(row, q, x[:i+1])
			continue
		}
		for j := range row {
			row[j] += p*y[j] + q*x[j]
		}
	}
}

func (b Block) data() *blockData { return &b.problem.blocks[b.index] }

func (b Block) acceptVectors(x, y []float64) bool {
	if n := b.Order(); len(x) != n || len(y) != n {
		b.problem.fail("vectors of length %d and %d are added to a block of order %d", len(x), len(y), n)
		return false
	}
	for i := range x {
		if !inRange(x[i]) || !inRange(y[i]) {
			b.problem.accept(Constant, x[i])
			b.problem.accept(Constant, y[i])
			return false
		}
	}
	return true
}

// fill returns the dense coefficient of v, or nil if there is no room for it.
func (b Block) fill(v Variable) []float64 {
	p, d := b.problem, b.data()
	if known := len(d.place); int(v)+1 >= known {
		d.place = resize(d.place, p.variables+1)
		clear(d.place[known:])
	}
	if d.place[v+1] == 0 {
		size := triangle(d.order)
		if !p.reserve(size) {
			return nil
		}
		d.filled = append(d.filled, v)
		d.place[v+1] = int32(len(d.filled))
		d.values = resize(d.values, len(d.values)+size)
		clear(d.values[len(d.values)-size:])
	}
	return d.coefficient(int(d.place[v+1]) - 1)
}

// reserve counts more numbers held in the blocks, and reports whether there is room.
// The solver holds about three for each: a coefficient in full, and scaled.
func (p *Problem) reserve(numbers int) bool {
	if err := checkMemory(3 * float64(p.stored+numbers)); err != nil {
		p.fail("%w", err)
		return false
	}
	p.stored += numbers
	return true
}

func (d *blockData) factor(k int32) []float64 { return d.factors[int(k)*d.order:][:d.order] }

// coefficient returns the packed triangle of filled[k].
func (d *blockData) coefficient(k int) []float64 {
	size := triangle(d.order)
	return d.values[k*size:][:size]
}

// allEntries returns all the block's terms as entries.
func (d *blockData) allEntries() (entries []entry) {
	for _, e := range d.products {
		entries = d.appendProduct(entries, e)
	}
	return d.appendUnfactored(entries)
}

// appendProduct appends the entries of one of the products.
func (d *blockData) appendProduct(entries []entry, product entry) []entry {
	x, y := d.factor(product.i), d.factor(product.j)
	for i := range x {
		p, q := product.weight/2*x[i], product.weight/2*y[i]
		for j := 0; j <= i && (p != 0 || q != 0); j++ {
			if w := p*y[j] + q*x[j]; w != 0 {
				entries = append(entries, entry{term{product.variable, w}, int32(i), int32(j)})
			}
		}
	}
	return entries
}

// appendUnfactored appends the terms other than the products.
func (d *blockData) appendUnfactored(entries []entry) []entry {
	for k, v := range d.filled {
		entries = appendTriangle(entries, v, d.order, d.coefficient(k))
	}
	return append(entries, d.entries...)
}

// appendTriangle appends the entries of a packed coefficient, in the order of mergeEntries.
func appendTriangle(entries []entry, v Variable, order int, values []float64) []entry {
	for j := range order {
		for i := j; i < order; i++ {
			if w := values[packed(i, j)]; w != 0 {
				entries = append(entries, entry{term{v, w}, int32(i), int32(j)})
			}
		}
	}
	return entries
}

// evaluateBlock sets the packed triangle sum to the value of d at x, which has
// the constant last.
func (p *Problem) evaluateBlock(sum []float64, d *blockData, x []float64) {
	clear(sum)
	for k, v := range d.filled {
		dense.AddScaled(sum, x[p.column(v)], d.coefficient(k))
	}
	for _, e := range d.entries {
		sum[packed(int(e.i), int(e.j))] += e.weight * x[p.column(e.variable)]
	}
	for _, e := range d.products {
		addProduct(sum, e.weight*x[p.column(e.variable)], d.factor(e.i), d.factor(e.j))
	}
}
