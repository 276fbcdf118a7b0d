package analysis

import "github.com/lureopt/lureopt/lure"

// HorizonClaim is what a [HorizonCertificate] states.
type HorizonClaim struct {
	Run   lure.Run
	Delta float64
	// Measure is taken of the run's output. It is empty if the run has a measure of its own.
	Measure      lure.Measure
	Lower, Upper float64 // as in a HorizonBracket
}
