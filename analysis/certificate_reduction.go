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
func (b Bracket) Reduction() *lure.Reduction {
	if b.question.model == nil {
		return nil
	}
	return b.question.model.Reduction()
}

// fullPass returns a model's matrices before any reduction.
func fullPass(model *lure.Model) lure.Pass {
	if r := model.Reduction(); r != nil {
		return r.Pass
	}
	return model.Pass()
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
	repeats := slice.Map(r.Repeats, func(repeat repeatJSON) lure.Repeat { return lure.Repeat(repeat) })
	reduction := &lure.Reduction{Names: r.Names, Start: r.Start.decode(), Pass: r.Pass.decode(), Window: r.Window, Repeats: repeats, Conserved: r.Conserved.Rats()}
	model, err := reduction.Model(q.model.Terms())
	if err != nil {
		return q, fmt.Errorf("the reduction fails: %w", err)
	}
	model = model.Noiseless()
	if !slices.EqualFunc(rowsOf(lure.Run{Start: model.Pass()}), rowsOf(lure.Run{Start: q.model.Pass()}), equalRows) {
		return q, errors.New("the reduction does not leave the matrices of the claim")
	}
	return question{model, q.delta}, nil
}
