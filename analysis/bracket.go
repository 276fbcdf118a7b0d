package analysis

import (
	"context"
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/witness"
)

// String returns the bounds with all their digits, and the verdict, as in "[0.9, 0.9000001] converges".
func (b Bracket) String() string { return fmt.Sprintf("[%v, %v] %s", b.Lower, b.Upper, b.Verdict) }

// Instance returns the function, the noise and the state behind Lower, for sim.RunWitness.
// Above κ = 10⁶ rounding would shake a run off the slowest spiral, so it returns one that is
// slightly faster; see [witness.Options.Stable]. If the method's entries cancel, the instance
// has the same method in other coordinates.
func (b Bracket) Instance(ctx context.Context) (*witness.Instance, error) {
	q, found := b.question, b.Witness
	system, class, ok := q.system()
	if q.model != nil && !ok {
		return nil, errors.New("the bracket is about a model: ModelInstance gives its witness")
	}
	if found == nil {
		return nil, errors.New("the bracket is empty: take it from Rate")
	}
	if found.Kind == witness.KindSpiral && class.Kappa() > 1e6 {
		var err error
		if found, err = witness.Spiral(ctx, system, class, q.delta, witness.Options{Stable: true}); err != nil {
			return nil, err
		}
	}
	return found.FullInstance(lmi.ConditionedSystem(system, class), class, q.delta)
}
