package analysis

import (
	"context"
	"fmt"

	"github.com/lureopt/lureopt/witness"
)

// String returns the bounds with all their digits, and the verdict, as in "[0.9, 0.9000001] converges".
func (b Bracket) String() string { return fmt.Sprintf("[%v, %v] %s", b.Lower, b.Upper, b.Verdict) }

// Instance returns the function, the noise and the state behind Lower, for sim.RunWitness.
// Above κ = 10⁶ rounding would shake a run off the slowest spiral, so it returns one that is
// slightly faster; see [witness.Options.Stable].
func (b Bracket) Instance(ctx context.Context) (*witness.Instance, error) {
	q, found := b.question, b.Witness
	if found != nil && found.Kind == witness.KindSpiral && q.class.Kappa() > 1e6 {
		var err error
		if found, err = witness.Spiral(ctx, q.system, q.class, q.delta, witness.Options{Stable: true}); err != nil {
			return nil, err
		}
	}
	return found.Instance(q.system, q.class, q.delta)
}
