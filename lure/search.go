package lure

// RateSearch steers the search for the least rate that an LMI proves. The zero value
// searches all of (0, 1).
type RateSearch struct {
	// Tolerance is the share of 1 − ρ by which the result may exceed the best rate
	// of the LMI. The default is 1e-6, and 1 accepts the first rate that is proved.
	Tolerance float64
	// Lower is a rate that the method is known not to beat. The search starts just above it.
	Lower float64
	// Upper, if not 0, is a rate to beat. The search starts just below it instead.
	Upper float64
}
