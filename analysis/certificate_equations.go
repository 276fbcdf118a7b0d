package analysis

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// languageVersion numbers the rules by which a text is read. It must rise with any release
// that compiles a text to other matrices, so that the files of earlier ones can be told apart.
const languageVersion = 1

// Equations are the text that a certificate's matrices were compiled from. Verifying the
// certificate compiles it again, and compares the two exactly.
type Equations struct {
	Text string // with each setting in place of its parameter's default
	// Class and Steps are the m, L and N of the text. Each is 0 if the text does not use it.
	Class lure.Class
	Steps int
	// OtherClasses says that the claim is about other classes than the text declares, as
	// it is for a method that was tuned for one class and rated on another.
	OtherClasses bool
}

func (e *Equations) compile() (methods.Method, error) {
	family, err := methods.ParseEquations("claim.equations", e.Text)
	if err != nil {
		return methods.Method{}, err
	}
	method, err := family.Member(methods.Setup{Class: e.Class, Steps: e.Steps})
	if used := method.Origin().Used; err == nil && (used.Class != e.Class || used.Steps != e.Steps) {
		err = errors.New("claim.equations gives a value to an m, L or N that its text does not use")
	}
	return method, err
}

// checkConstant holds the equations, if there are any, against a question about a constant method.
// With outward, the text's class is first rounded outward to float64 constants.
func (e *Equations) checkConstant(q question, outward bool) error {
	if e == nil {
		return nil
	}
	method, err := e.compile()
	if err != nil {
		return err
	}
	if err := method.CheckConstant(); err != nil {
		return err
	}
	compiled := method.Model().Noiseless()
	got, want := lure.Run{Terms: q.model.Terms(), Passes: []lure.Pass{fullPass(q.model)}}, lure.Run{Terms: method.Terms(), Passes: []lure.Pass{fullPass(compiled)}}
	if len(got.Terms) == 1 { // a system keeps no name for its function
		got.Terms[0].Name = want.Terms[0].Name
	}
	if outward && method.System() != nil {
		rounded := method.Class(lure.Class{}).Term()
		want.Terms[0].M, want.Terms[0].L = rounded.M, rounded.L
	}
	if stated, found := q.model.Reduction(), compiled.Reduction(); stated != nil {
		if found == nil || !slices.Equal(stated.Names, found.Names[:min(len(stated.Names), len(found.Names))]) {
			return errors.New("the equations do not have the states and calls that claim.reduction names")
		}
		got.Start, want.Start = stated.Start, found.Start
	}
	return e.compare(got, want)
}

// checkRun holds the equations, if there are any, against a horizon's run.
func (e *Equations) checkRun(run lure.Run) error {
	if e == nil {
		return nil
	}
	method, err := e.compile()
	if err != nil {
		return err
	}
	want, err := method.Iteration().Run(len(run.Passes))
	if err != nil {
		return fmt.Errorf("claim.equations: %w", err)
	}
	return e.compare(run, want)
}

func (e *Equations) compare(got, want lure.Run) error {
	same := func(a, b lure.Run) bool { return slices.EqualFunc(rowsOf(a), rowsOf(b), equalRows) }
	if !slices.EqualFunc(got.Terms, want.Terms, func(a, b lure.Term) bool { return a.Name == b.Name && a.Kind == b.Kind }) ||
		!e.OtherClasses && !same(lure.Run{Terms: got.Terms}, lure.Run{Terms: want.Terms}) {
		return fmt.Errorf("the equations declare %.200v, and not the terms of the claim", want.Terms)
	}
	got.Terms = want.Terms
	if !same(got, want) {
		return errors.New("the equations do not compile to the matrices in the file")
	}
	return nil
}

func equalRows(a, b []*big.Rat) bool {
	return slices.EqualFunc(exact.FromRats(a), exact.FromRats(b), func(x, y exact.Number) bool { return x.Cmp(y) == 0 })
}

type equationsJSON struct {
	Language int `json:"language"`
	textJSON
}

type textJSON struct {
	Text         string  `json:"text"`
	M            float64 `json:"m,omitempty"`
	L            float64 `json:"L,omitempty"`
	N            int     `json:"N,omitempty"`
	OtherClasses bool    `json:"other_classes,omitempty"`
}

func (e *Equations) encode() *equationsJSON {
	if e == nil {
		return nil
	}
	return &equationsJSON{languageVersion, textJSON{e.Text, e.Class.M, e.Class.L, e.Steps, e.OtherClasses}}
}

func (e *equationsJSON) decode() (*Equations, error) {
	switch {
	case e == nil:
		return nil, nil
	case e.Language != languageVersion:
		return nil, fmt.Errorf("the equations are in version %d of the language: this release reads version %d", e.Language, languageVersion)
	}
	return &Equations{e.Text, lure.Class{M: e.M, L: e.L}, e.N, e.OtherClasses}, nil
}
