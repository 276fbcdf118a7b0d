//go:build !amd64 || purego

package dense

// Without assembly the calls to these kernels are dead code.
const vectorized = false

func mulVector(int, int, int, float64, *float64, int, int, *float64, int, *float64, int, bool) {}
func mulVecVector(int, int, *float64, int, *float64, *float64)                                 {}
func addScaledVector(int, float64, *float64, *float64)                                         {}
func scaleVector(int, float64, *float64, *float64)                                             {}
func rotateVector(int, float64, float64, *float64, *float64)                                   {}
func addFourRowsVector(int, *float64, int, *float64, *float64)                                 {}
func dotVector(int, *float64, *float64) float64                                                { return 0 }
func transposeVector(int, int, *float64, int, *float64, int)                                   {}
func updateVector(int, *float64, int, *float64, *float64, *float64, *float64)                  {}
func sweepVector(int, *float64, *float64)                                                      {}
