// Package sdp solves semidefinite programs,
//
//	minimize cᵀx   subject to   S = F₀ + Σ xᵢFᵢ ⪰ 0,
//
// together with their duals,
//
//	maximize −tr(F₀Z)   subject to   tr(FᵢZ) = cᵢ, Z ⪰ 0.
//
// The matrices are block diagonal. A [Problem] is built from blocks (affine
// symmetric matrices ⪰ 0), rows (affine scalars ≥ 0) and equalities.
// [Block.AddProduct] and [Block.AddQuadratic] write an LMI as a sum of quadratic
// forms. [ReadSDPA] and [Problem.WriteSDPA] exchange problems with other solvers;
// mind that the SDPA format gives F₀ the opposite sign.
//
// A [Solver] is a primal-dual interior-point method: the homogeneous self-dual
// embedding, Nesterov–Todd scaling and Mehrotra's predictor-corrector. It is made
// for solving small problems many times, and allocates nothing once it has seen
// their shape. It works in floating point, so its status is no proof:
// [Problem.Feasible] checks a point in exact arithmetic, and [Problem.Proves] a
// certificate of infeasibility. Work on large blocks is shared among GOMAXPROCS
// goroutines, with the same result for any number of them.
package sdp
