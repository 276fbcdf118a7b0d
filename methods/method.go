package methods

import (
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/lure"
)

// Method is a tuned method with what is published about it.
type Method struct {
	name     string
	origin   Origin
	system   *lure.System
	schedule func() *lure.Schedule // nil if it has none
	point    string
	output   []*big.Rat // of a constant method's file
	extras   Additions
	momentum *Parameters
	rate     *float64
	bounds   func(Conditions) []Bound
	formulas func() string // of a member of the catalogue
	typed    *typed        // nil unless it was made from equations
	forms    forms
}

// Additions are the parts of a method that are not linear, and what it can certify
// as it runs. Projections are not among them: they come with each [lure.Stage].
type Additions struct {
	// Restarts are taken in turn. Whenever ‖Σa_i·u_i‖² ≤ Σa_i²·E‖η_i‖², where a_i is
	// the Weight of a stage and the sums run from the last restart, the run starts
	// the next of them from the point that it has just reported.
	Restarts []*lure.Schedule
	// Rival, if not nil, offers a point after each step. The better of that point
	// and the method's own is kept.
	Rival Rival
	// Curvature, if positive, is the m with which each gradient gives a quadratic
	// below f. Their running mean, in which the newest has the stage's Weight, bounds
	// f* from below.
	Curvature float64
}

// A Rival writes to dst its point for step k = 1, 2, …, given the point reported
// before that step and the run's gradient oracle. Several runs may call it at once.
type Rival func(dst, previous []float64, k int, gradient func(dst, x []float64))

// Parameters are the α, β and γ of x⁺ = x + β(x − x⁻) − α∇f(x + γ(x − x⁻)).
type Parameters struct {
	Alpha, Beta, Gamma float64
}

// Custom returns a user's own constant system as a method. [Method.On] gives it a class.
func Custom(name string, system *lure.System) Method {
	method := Method{name: name, system: system, point: queryPoint}
	if system != nil {
		method.schedule = known(system.Schedule())
	}
	return method
}

// CustomSchedule returns a user's own time-varying system as a method.
func CustomSchedule(name string, schedule *lure.Schedule) Method {
	return Method{name: name, schedule: known(schedule), point: outputPoint}
}

func known(schedule *lure.Schedule) func() *lure.Schedule {
	return func() *lure.Schedule { return schedule }
}

// The usual names of a reported point.
const iteratePoint, queryPoint, outputPoint = "x", "y", "output"

// Point names the point that the method reports, at which a horizon and a simulation
// measure it: "x" for its iterate, which is its first state; "y" for the point of its next
// gradient; "z" for the second sequence of item; "mean"; or "output" for a row of the user's.
// Equations name it as they write it, and "next y" is the y of the pass after the last.
func (m Method) Point() string { return m.point }

// Name returns the method's spec, such as "rmm:nu=0.5", or a custom method's name.
func (m Method) Name() string { return m.name }

// System returns the constant system (A, B, C), or nil if the method has none.
func (m Method) System() *lure.System { return m.system }

// Schedule returns the time-varying form, which is the whole method only if
// [Method.Linear] says so. Equations have one only if they make one call, a gradient,
// and it is rounded: [Method.Iteration] is their exact form.
func (m Method) Schedule() *lure.Schedule {
	if m.schedule == nil {
		return nil
	}
	return m.schedule()
}

// Linear reports whether the method is its schedule and no more: it neither
// restarts nor compares values of f.
func (m Method) Linear() bool { return len(m.extras.Restarts) == 0 && m.extras.Rival == nil }

// Additions returns what a run does besides following the schedule.
func (m Method) Additions() Additions {
	extras := m.extras
	extras.Restarts = slices.Clone(extras.Restarts)
	return extras
}

// Parameters returns α, β and γ, if the method is of the momentum family.
func (m Method) Parameters() (p Parameters, ok bool) {
	if m.typed != nil && m.system != nil {
		return MomentumForm(m.system)
	}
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
		name += separator + setting.Key + "=" + decimal(setting.Value)
		separator = ","
	}
	return name
}
