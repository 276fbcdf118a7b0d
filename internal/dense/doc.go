// Package dense is the linear algebra of the inner loops. At the orders where a
// rate spends its time, 3 to 20, the fixed cost of a call to gonum is several times
// its arithmetic, and at large orders gonum has no fused vector kernels. The
// benchmarks compare the two.
//
// A [Matrix] is a view, and nothing allocates for one that is not [Large]. Its rows are padded to
// a multiple of Lanes, so that [Mul] needs no remainder loop. Padding must be finite.
// [Rows] is a small matrix that knows its size, for formulas that read as written.
package dense
