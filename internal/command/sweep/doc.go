// Package sweep is the work of "lure sweep" around [analysis.Sweep]: the points
// that a command line spans, the table that holds their rows, resuming and
// merging such tables, and the choice of a figure for one.
//
// A table is CSV with the columns
//
//	index method m L delta upper lower verdict
//	sensitivity_upper sensitivity_lower    if they were asked for
//	kappa, alpha, beta, …                  whatever else is swept
//	note                                   why a point is invalid
//	sweep                                  the number of points and a hash of the question
//
// Within one release a row depends only on its sweep and its index, so shards and
// resumed runs give the bytes of an unbroken run.
package sweep
