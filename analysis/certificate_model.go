package analysis

import (
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// modelClaimJSON is the claim about a method with any calls and terms, from version 2 on.
type modelClaimJSON struct {
	nameJSON
	Terms []termJSON `json:"terms"`
	passJSON
	boundsJSON
}

type termJSON struct {
	Name string        `json:"name"`
	Kind lure.TermKind `json:"kind"`
	M    *exact.Number `json:"m,omitempty"`
	L    *exact.Number `json:"L,omitempty"`
	Beta *exact.Number `json:"beta,omitempty"`
}

func encodeTerms(terms []lure.Term) []termJSON {
	constant := func(x *big.Rat) *exact.Number {
		if x == nil {
			return nil
		}
		number := exact.Rat(x)
		return &number
	}
	return slice.Map(terms, func(t lure.Term) termJSON {
		return termJSON{t.Name, t.Kind, constant(t.M), constant(t.L), constant(t.Beta)}
	})
}

func decodeTerms(encoded []termJSON) []lure.Term {
	constant := func(x *exact.Number) *big.Rat {
		if x == nil {
			return nil
		}
		return x.Rat()
	}
	return slice.Map(encoded, func(t termJSON) lure.Term {
		return lure.Term{Name: t.Name, Kind: t.Kind, M: constant(t.M), L: constant(t.L), Beta: constant(t.Beta)}
	})
}

type passJSON struct {
	Calls []int        `json:"calls"`
	A     exact.Matrix `json:"A"`
	B     exact.Matrix `json:"B"`
	C     exact.Matrix `json:"C"`
	D     exact.Matrix `json:"D"`
}

func encodePass(p lure.Pass) passJSON {
	return passJSON{append([]int{}, p.Terms...), exact.MatrixFromRats(p.A), exact.MatrixFromRats(p.B), exact.MatrixFromRats(p.C), exact.MatrixFromRats(p.D)}
}

func (p passJSON) decode() lure.Pass {
	return lure.Pass{Terms: p.Calls, A: p.A.Rats(), B: p.B.Rats(), C: p.C.Rats(), D: p.D.Rats()}
}

const linearKind = "linear"

type linearJSON struct {
	Kind    string            `json:"kind"`
	Rate    float64           `json:"rate"`
	Offset  witness.Complex   `json:"offset"`
	Members []memberJSON      `json:"members"`
	Noise   []witness.Complex `json:"noise,omitempty"`
}

type memberJSON struct {
	Matrix  exact.Matrix `json:"matrix"`
	Normals exact.Matrix `json:"normals,omitempty"`
}

func encodeLinear(w *witness.Linear) linearJSON {
	encoded := linearJSON{Kind: linearKind, Rate: w.Rate, Offset: w.Offset, Noise: w.Noise}
	for _, m := range w.Members {
		encoded.Members = append(encoded.Members, memberJSON{exact.MatrixFromRats(m.Matrix), exact.MatrixFromRats(m.Normals)})
	}
	return encoded
}

func (l linearJSON) decode() *witness.Linear {
	w := &witness.Linear{Rate: l.Rate, Offset: l.Offset, Noise: l.Noise}
	for _, m := range l.Members {
		w.Members = append(w.Members, witness.Member{Matrix: m.Matrix.Rats(), Normals: m.Normals.Rats()})
	}
	return w
}
