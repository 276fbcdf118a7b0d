package lure

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/slice"
)

// Membership names a class as a method's text does: F(1, 10) is the Class "F" with the
// Constants 1 and 10. A constant that is nil is infinite.
type Membership struct {
	Class     string
	Constants []*big.Rat
}

// NewTerm returns the term that lies in all the classes.
func NewTerm(name string, classes ...Membership) (Term, error) {
	t := Term{Name: name}
	var stated []string
	for _, in := range classes {
		r, constants, err := lookUpClass(in)
		switch {
		case err != nil:
			return Term{}, err
		case slices.Contains(stated, r.name):
			return Term{}, fmt.Errorf("%s is stated twice: keep one", in.Class)
		case t.Kind != "" && r.kind != t.Kind:
			return Term{}, fmt.Errorf("%s cannot be joined with %s: & joins classes of one kind, such as monotone & lipschitz(L); a smooth convex function is F(0, L)", classes[0].Class, in.Class)
		}
		t.Kind, stated = r.kind, append(stated, r.name)
		for i, c := range r.constants {
			if constants[i] == nil && !c.mayBeInfinite {
				return Term{}, fmt.Errorf("the class of %s has inf where it needs a finite number: only an upper bound may be inf", name)
			}
			*c.field(&t) = constants[i]
		}
	}
	return t, t.Check()
}

// lookUpClass returns the record of a class, and its constants with those that were left out.
func lookUpClass(in Membership) (classRecord, []*big.Rat, error) {
	var names, spellings []string
	for _, r := range classRecords {
		switch isName, isBare := strings.EqualFold(in.Class, r.name), r.bare != "" && strings.EqualFold(in.Class, r.bare); {
		case isName && len(in.Constants) == len(r.constants):
			return r, in.Constants, nil
		case isBare && len(in.Constants) == 0:
			return r, slice.Map(r.constants, classConstant.leftOut), nil
		case isName:
			return r, nil, fmt.Errorf("%s has %d constants: write %s", r.name, len(in.Constants), r.spelling())
		case isBare:
			return r, nil, fmt.Errorf("%s has %d constants: write %[1]s, or %[3]s", r.bare, len(in.Constants), r.spelling())
		}
		names, spellings = append(names, r.name), append(spellings, r.spelling())
		if r.bare != "" && r.bare != r.name {
			names, spellings = append(names, r.bare), append(spellings, r.bare)
		}
	}
	return classRecord{}, nil, fmt.Errorf("%.40q is not a class%s: the classes are %s", in.Class, input.DidYouMean(in.Class, names), strings.Join(spellings, ", "))
}

func (c classConstant) leftOut() *big.Rat {
	if c.mayBeInfinite {
		return nil
	}
	return new(big.Rat)
}

// spelling returns the class with letters for its constants, as in F(m, L).
func (r classRecord) spelling() string {
	return r.withConstants(func(c classConstant) string { return c.letter })
}

func (r classRecord) withConstants(text func(classConstant) string) string {
	if len(r.constants) == 0 {
		return r.name
	}
	return r.name + "(" + strings.Join(slice.Map(r.constants, text), ", ") + ")"
}

// records returns the classes that the term states: those of its kind whose first constant it has.
func (t Term) records() (stated []*classRecord) {
	for i := range classRecords {
		if r := &classRecords[i]; r.kind == t.Kind && (len(r.constants) == 0 || *r.constants[0].field(&t) != nil) {
			stated = append(stated, r)
		}
	}
	return stated
}

// Conditions returns all that the analyses know of a term that passes [Term.Check]. It is for the
// packages of this module, and its result's type may change.
func (t Term) Conditions() (class interpolation.Class) {
	for i, r := range t.records() {
		stated := r.state(slice.Map(r.constants, func(c classConstant) *exact.Number {
			if *c.field(&t) == nil {
				return nil
			}
			x := exact.Rat(*c.field(&t))
			return &x
		}))
		if i > 0 {
			stated = class.And(stated)
		}
		class = stated
	}
	return class
}

// String returns the term as a method's text declares it, such as "f in F(1, 10)".
func (t Term) String() string {
	number := func(x *big.Rat) string {
		if x == nil {
			return "inf"
		}
		return fmt.Sprint(exact.Rat(x).Float())
	}
	return t.Name + " in " + strings.Join(slice.Map(t.records(), func(r *classRecord) string {
		text := r.withConstants(func(c classConstant) string { return number(*c.field(&t)) })
		if r.bare != "" && text == r.withConstants(func(c classConstant) string { return number(c.leftOut()) }) {
			return r.bare
		}
		return text
	}), " & ")
}

// Check returns an error unless the term's class is one that has members.
func (t Term) Check() error {
	if !slices.ContainsFunc(classRecords, func(r classRecord) bool { return r.kind == t.Kind }) {
		return fmt.Errorf("term %.40s is of kind %.40q: it must be %s, %s, %s or %s", t.Name, t.Kind, FunctionTerm, SetTerm, OperatorTerm, MapTerm)
	}
	stated, unused := t.records(), t
	for _, r := range stated {
		for _, c := range r.constants {
			if err := t.checkConstant(r, c); err != nil {
				return err
			}
			*c.field(&unused) = nil
		}
	}
	if len(stated) == 0 || unused != (Term{Name: t.Name, Kind: t.Kind}) {
		allowed := slices.DeleteFunc(slices.Clone(classRecords), func(r classRecord) bool { return r.kind != t.Kind })
		return fmt.Errorf("term %.40s has the wrong constants: its kind takes those of %s", t.Name, strings.Join(slice.Map(allowed, classRecord.spelling), ", "))
	}
	if !(exact.Matrix{exact.FromRats([]*big.Rat{t.M, t.L, t.Beta})}).FitsIn(maxBits) {
		return fmt.Errorf("the constants of term %.40s are too long: they must fit in %d bits over one denominator", t.Name, maxBits)
	}
	if slopes := t.Conditions().Slopes(); slopes.High != nil && slopes.Low.Cmp(*slopes.High) > 0 {
		return fmt.Errorf("%.80v has no member: its least slope %g must be at most its greatest, %g", t, slopes.Low.Float(), slopes.High.Float())
	}
	return nil
}

func (t Term) checkConstant(r *classRecord, c classConstant) error {
	value := *c.field(&t)
	switch x := exact.Rat(value); {
	case !x.IsZero() && !(x.Float() >= minCurvature && x.Float() <= maxCurvature):
		return fmt.Errorf("%.80v is out of range: each constant must be 0 or lie between %g and %g", t, minCurvature, maxCurvature)
	case x.IsZero() && c.positive:
		return fmt.Errorf("%.80v is out of range: the constant of %s must be positive", t, r.name)
	}
	return nil
}
