package methods

import (
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods/internal/language"
)

// varying is a built-in method that varies in time: a text of one function's gradients, whose
// weights are rounded to float64, with what its stages have besides their matrices.
type varying struct {
	text     text
	settings settings
	setup    Setup
	// states are the text's, in the order of the schedule. The first is a point x, and
	// another is v − x, or x − x_prev.
	states []string
	ends   bool // after the steps of the setup
	// watched names the scalars that complete and the bounds read. The first takes its
	// values from supplied, if that is not nil.
	watched  []string
	supplied func(k int) float64
	// complete gives a stage its weight and projections. The stage may have those of the last.
	complete func(stage *lure.Stage, scalars []float64)
	note     string // says what a simulation takes from the problem, where the text has a number
}

// scalarStream begins a stream of a text's watched scalars. Those of each pass are valid
// until the next call, and the first is NaN if they have no value.
type scalarStream func() (next func() []float64)

// method returns the method, which has no name yet, and its watched scalars.
func (v varying) method() (Method, scalarStream, error) {
	program := v.text().program
	if v.supplied != nil {
		program = program.Supplying(v.watched[0], v.supplied)
	}
	begin, err := program.Rounded(v.binding(), v.watched...)
	if err != nil {
		return Method{}, nil, err
	}
	basis, steps := v.basis(), 0
	if v.ends {
		steps = v.setup.Steps
	}
	schedule, err := lure.NewSchedule(basis.start(), steps, func() lure.Generator { return v.generator(basis, begin) })
	if err != nil {
		return Method{}, nil, err
	}
	method := Method{schedule: known(schedule), point: program.Point()}
	method.formulas = func() string { return v.note + v.text.with(v.settings) }
	return method, func() func() []float64 {
		next, scalars := begin()
		return func() []float64 {
			if _, _, err := next(); err != nil {
				scalars[0] = math.NaN()
			}
			return scalars
		}
	}, nil
}

func (v varying) binding() language.Binding {
	keys := v.text().Keys
	b := language.Binding{M: v.setup.Class.M, L: v.setup.Class.L, Steps: v.setup.Steps, Settings: make([]*big.Rat, len(keys))}
	for i, key := range keys {
		if value, ok := v.settings.get(key); ok {
			b.Settings[i] = new(big.Rat).SetFloat64(value)
		}
	}
	return b
}

func (v varying) basis() *differences {
	names := v.text().program.States()
	basis := &differences{pivot: slices.Index(names, v.states[0])}
	for _, name := range v.states[1:] {
		other := difference{slices.Index(names, name), ahead}
		if strings.HasSuffix(name, "_prev") {
			other.sign = behind
		}
		basis.others = append(basis.others, other)
	}
	return basis
}

// generator makes a stage of each call. A second call, as axgd has, must be at the point x
// that the first has led to, and must leave it there.
func (v varying) generator(basis *differences, begin func() (lure.NextPass, []float64)) lure.Generator {
	next, scalars := begin()
	var pass *lure.RoundedPass
	return func(stage *lure.Stage) {
		if stage.Partial {
			fillSecondCall(stage, basis, pass)
		} else {
			var output *lure.RoundedPass
			var err error
			pass, output, err = next()
			if err != nil {
				stage.B[0] = math.NaN()
				return
			}
			basis.fill(stage, pass, output)
			stage.Partial = len(pass.Calls) > 1
		}
		if v.complete != nil {
			v.complete(stage, scalars)
		}
	}
}

func fillSecondCall(stage *lure.Stage, basis *differences, pass *lure.RoundedPass) {
	n := stage.Order()
	clear(stage.A)
	stage.A[0], stage.B[0], stage.Partial = 1, 0, false
	for j, other := range basis.others {
		stage.A[(j+1)*(n+1)], stage.C[j+1] = 1, 0
		stage.B[j+1] = signed(other.sign, weightAt(pass.Next[other.state], n+1))
	}
}

// firstProjection returns the stage's, which it makes with the given row if there is none.
func firstProjection(stage *lure.Stage, row ...float64) *lure.Projection {
	if stage.Projections == nil {
		stage.Projections = []lure.Projection{{Row: make([]float64, stage.Order()), Column: make([]float64, stage.Order())}}
		copy(stage.Projections[0].Row, row)
	}
	return &stage.Projections[0]
}

// mapDualPoint gives a stage on the state (x, v − x) the projection of v, of which x follows a share.
func mapDualPoint(stage *lure.Stage, kind lure.ProjectionKind, share float64) *lure.Projection {
	p := firstProjection(stage, 1, 1)
	p.Kind, p.Gain, p.Memory, p.Column[0], p.Column[1] = kind, 0, 1, share, 1-share
	return p
}
