package lure

// Measure is a size of the error at the point x that a method reports. None is squared.
type Measure string

// The measures.
const (
	Gap          Measure = "gap"      // f(x) − f*
	Distance     Measure = "distance" // ‖x − x*‖
	GradientNorm Measure = "gradient" // ‖∇f(x)‖
)
