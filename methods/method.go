package methods

import (
	"strconv"

	"github.com/lureopt/lureopt/lure"
)

// Method is a tuned method with what is published about it.
type Method struct {
	name     string
	system   *lure.System
	momentum *Parameters
	rate     *float64
}

// Parameters are the α, β and γ of x⁺ = x + β(x − x⁻) − α∇f(x + γ(x − x⁻)).
type Parameters struct {
	Alpha, Beta, Gamma float64
}

// Custom returns a user's own constant system as a method.
func Custom(name string, system *lure.System) Method { return Method{name: name, system: system} }

// Name returns the method's spec, such as "rmm:nu=0.5", or a custom method's name.
func (m Method) Name() string { return m.name }

// System returns the constant system (A, B, C), or nil if the method has none.
func (m Method) System() *lure.System { return m.system }

// Parameters returns α, β and γ, if the method is of the momentum family.
func (m Method) Parameters() (p Parameters, ok bool) {
	if m.momentum == nil {
		return Parameters{}, false
	}
	return *m.momentum, true
}

// PublishedRate returns the worst-case rate without noise that the literature
// gives for the class that the method was tuned for, if there is one. It is a
// formula, not a checked proof.
func (m Method) PublishedRate() (rho float64, ok bool) {
	if m.rate == nil {
		return 0, false
	}
	return *m.rate, true
}

func (m Method) withRate(rho float64) Method {
	m.rate = &rho
	return m
}

// spec writes a name and its settings as New's callers type them.
func spec(name string, settings ...Setting) string {
	separator := ":"
	for _, setting := range settings {
		name += separator + setting.Key + "=" + strconv.FormatFloat(setting.Value, 'g', -1, 64)
		separator = ","
	}
	return name
}
