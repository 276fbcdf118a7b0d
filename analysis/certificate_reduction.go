package analysis

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Reduction returns what has left the matrices of the bracket's method of a larger pass, or
// nil. The bracket is then about the states that the start of that pass can reach.
func (b Bracket) Reduction() *lure.Reduction { return b.question.reduction() }

func (q question) reduction() *lure.Reduction {
	switch {
	case q.model != nil:
		return q.model.Reduction()
	case q.system != nil:
		return q.system.Reduction()
	}
	return nil
}

var errMergedCalls = errors.New("the method is reduced by taking two calls at one point to have one answer, which is false under noise")

func (q question) mergesCalls() bool { return q.reduction() != nil && q.reduction().Window > 0 }

func (q question) checkNoise() error {
	if q.delta > 0 && q.mergesCalls() {
		return errMergedCalls
	}
	return nil
}

// fullPass returns the method's matrices before any reduction.
func (q question) fullPass() lure.Pass {
	if r := q.reduction(); r != nil {
		return r.Pass
	}
	return q.pass()
}

// terms returns those of a question whose class has been checked.
func (q question) terms() []lure.Term {
	if q.model != nil {
		return q.model.Terms()
	}
	return []lure.Term{q.class.Term()}
}

type reductionJSON struct {
	Names     []string     `json:"names"`
	Start     passJSON     `json:"start"`
	Pass      passJSON     `json:"pass"`
	Window    int          `json:"window,omitempty"`
	Repeats   []repeatJSON `json:"repeats,omitempty"`
	Conserved exact.Matrix `json:"conserved,omitempty"`
}

type repeatJSON struct {
	Call    int `json:"call"`
	Earlier int `json:"earlier"`
	Lag     int `json:"lag"`
}

func encodeReduction(r *lure.Reduction) *reductionJSON {
	if r == nil {
		return nil
	}
	repeats := slice.Map(r.Repeats, func(repeat lure.Repeat) repeatJSON { return repeatJSON(repeat) })
	return &reductionJSON{r.Names, encodePass(r.Start), encodePass(r.Pass), r.Window, repeats, exact.MatrixFromRats(r.Conserved)}
}

// apply checks the reduction, if there is one, and returns the question as the result of it.
func (r *reductionJSON) apply(q question) (question, error) {
	if r == nil {
		return q, nil
	}
	if q.model == nil {
		if err := q.class.Check(); err != nil {
			return q, err
		}
	}
	repeats := slice.Map(r.Repeats, func(repeat repeatJSON) lure.Repeat { return lure.Repeat(repeat) })
	reduction := &lure.Reduction{Names: r.Names, Start: r.Start.decode(), Pass: r.Pass.decode(), Window: r.Window, Repeats: repeats, Conserved: r.Conserved.Rats()}
	model, err := reduction.Model(q.terms())
	if err != nil {
		return q, fmt.Errorf("the reduction fails: %w", err)
	}
	model = model.Noiseless()
	if !slices.EqualFunc(rowsOf(lure.Run{Start: model.Pass()}), rowsOf(lure.Run{Start: q.pass()}), equalRows) {
		return q, errors.New("the reduction does not leave the matrices of the claim")
	}
	if q.model == nil {
		q.system = model.System()
	} else {
		q.model = model
	}
	return q, nil
}
