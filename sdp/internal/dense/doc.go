// Package dense is the linear algebra inside the solver's loop. At the orders
// where the solver spends its time, 3 to 20, the fixed cost of a call to gonum
// is several times its arithmetic. Nothing here allocates.
//
// Matrices are stored by rows, and rows are padded to a multiple of Lanes, so
// that the vector kernels need no remainder loop. Padding must be finite.
package dense
