package sim

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/mjibson/go-dsp/fft"

	"github.com/lureopt/lureopt/lure"
)

// maxTransform is the longest signal that is transformed.
const maxTransform = 1 << 24

// ImpulseResponse returns y_0, y_1, … of the system in open loop, from rest at 0 and
// with u = 1, 0, 0, …
func ImpulseResponse(system *lure.System, steps int) ([]float64, error) {
	if system == nil {
		return nil, errors.New("the system is missing: an impulse response needs a constant one")
	}
	if err := checkCount("steps", steps, maxTransform); err != nil {
		return nil, err
	}
	stage, state := system.Schedule().Cursor().Next(), lure.NewState(system.Order(), 1)
	response, u, buffer := make([]float64, steps), []float64{1}, []float64{0}
	for k := range response {
		response[k] = state.Read(buffer, stage.C)[0]
		state.Step(stage, u)
		u[0] = 0
	}
	return response, nil
}

// ZTransform returns Σ signal_k·z⁻ᵏ at z = radius·e^(2πij/n) for j = 0, …, n − 1, where n
// is the length of the signal rounded up to a power of two. A radius of 1 gives the
// discrete Fourier transform. A radius outside the poles turns a long impulse response
// into the transfer function, and one at the rate of a run shows its slowest modes.
func ZTransform(signal []float64, radius float64) ([]complex128, error) {
	if err := checkCount("the length of the signal", len(signal), maxTransform); err != nil {
		return nil, err
	}
	if !(radius > 0) || math.IsInf(radius, 1) {
		return nil, fmt.Errorf("radius = %g is out of range: it must be positive and finite", radius)
	}
	weighted := make([]float64, 1<<bits.Len(uint(len(signal)-1)))
	for k, x := range signal {
		if x != 0 {
			weighted[k] = x * math.Pow(radius, -float64(k))
		}
		if !(math.Abs(weighted[k]) <= overflow) {
			return nil, fmt.Errorf("entry %d of the signal is %g after division by radius^%[1]d: it must be finite and within ±%[3]g", k, weighted[k], overflow)
		}
	}
	return fft.FFTReal(weighted), nil
}
