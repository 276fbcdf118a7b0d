package sim

import (
	"context"

	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/witness"
)

// RunWitness runs the method of a witness of one gradient.
//
// Deprecated: Use [RunCase].
func RunWitness(ctx context.Context, instance *witness.Instance, options Options) (*Result, error) {
	if instance == nil {
		return nil, errNoWitness
	}
	return RunCase(ctx, methods.Custom("the witness's method", nil), instance.Case, options)
}

// RunModelWitness runs a method on the witness of its model.
//
// Deprecated: Use [RunCase].
func RunModelWitness(ctx context.Context, method methods.Method, instance *witness.ModelInstance, options Options) (*Result, error) {
	if instance == nil || method.Model() == nil {
		return nil, errNoWitness
	}
	return RunCase(ctx, method, instance.Case, options)
}
