package analysis_test

import (
	"encoding/json"
	"testing"

	"github.com/lureopt/lureopt/analysis"
)

// The files are of ram:rho=0.6 at κ = 2.875, where γ is 0 but for rounding, and of primal-dual
// at κ = 1.00001, where 1 − τ has lost five digits. They were computed by other formulas.
func TestNamesSurviveEntriesThatCancel(t *testing.T) {
	stored := samplesIn(t, "cancelling-names")
	var rate analysis.Certificate
	var horizon analysis.HorizonCertificate
	if err := json.Unmarshal(stored["rate.json"], &rate); err != nil || rate.CheckName() != nil {
		t.Errorf("the rate: %v, %v", err, rate.CheckName())
	}
	if err := json.Unmarshal(stored["horizon.json"], &horizon); err != nil || horizon.CheckName() != nil {
		t.Errorf("the horizon: %v, %v", err, horizon.CheckName())
	}
	rate.Method = "ram:rho=0.6000000000001" // whose γ is 10⁻¹³, though its α and β agree to 12 digits
	if rate.CheckName() == nil {
		t.Errorf("the rate passes as that of %s", rate.Method)
	}
}
