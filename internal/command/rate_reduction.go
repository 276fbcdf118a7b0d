package command

import (
	"fmt"
	"io"
	"strings"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// reductionJSON says what was taken out of a method before it was analysed.
type reductionJSON struct {
	Conserved []string     `json:"conserved,omitempty"` // each stays 0
	Repeats   []repeatJSON `json:"repeats,omitempty"`
}

// repeatJSON counts the calls of a pass from 1, as lure show does.
type repeatJSON struct {
	Call    int `json:"call"`
	Earlier int `json:"earlier"`
	Lag     int `json:"lag"`
}

func newReductionJSON(r *lure.Reduction) (j reductionJSON) {
	if r == nil {
		return j
	}
	j.Conserved = r.Quantities()
	for _, repeat := range r.Repeats {
		j.Repeats = append(j.Repeats, repeatJSON{repeat.Call + 1, repeat.Earlier + 1, repeat.Lag})
	}
	return j
}

func (j reductionJSON) report(w io.Writer) {
	for _, repeat := range j.Repeats {
		when := fmt.Sprintf("%d passes before", repeat.Lag)
		if repeat.Lag <= 1 {
			when = [...]string{"the same pass", "the pass before"}[repeat.Lag]
		}
		fmt.Fprintf(w, "  call %d repeats call %d of %s, and has the same answer\n", repeat.Call, repeat.Earlier, when)
	}
	if len(j.Conserved) > 0 {
		fmt.Fprintf(w, "  conserved: %s = 0, which the start sets; the result is for the states that keep this\n", cli.OneLine(strings.Join(j.Conserved, " = 0 and ")))
	}
}

// whyNotConserved says what a method with no linear rate conserves or would conserve, or is empty.
func whyNotConserved(method methods.Method) string {
	model := method.Model()
	if model == nil || !method.Typed() {
		return ""
	}
	if invariants := model.Invariants(method.States()); len(invariants) > 0 {
		return fmt.Sprintf("no pass changes %s, so the method converges only if its start lines give that its value at rest", strings.Join(invariants, " or "))
	}
	if r := model.Noiseless().Reduction(); model.Noiseless() != model && len(r.Conserved) > 0 {
		return fmt.Sprintf("%s stays 0 only without noise: a repeated call has a new error each time", strings.Join(r.Quantities(), " or "))
	}
	return ""
}
