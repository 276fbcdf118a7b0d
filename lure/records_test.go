package lure

import "testing"

// A term is in every class of its kind whose first constant it has, so two classes that shared one would be imposed together.
func TestEachClassOfAKindHasAFirstConstantOfItsOwn(t *testing.T) {
	for _, r := range classRecords {
		in := Membership{Class: r.name}
		for range r.constants {
			in.Constants = append(in.Constants, Class{M: 1, L: 1}.Term().L)
		}
		term, err := NewTerm("f", in)
		if stated := term.records(); err != nil || len(stated) != 1 || stated[0].name != r.name {
			t.Errorf("a term in %s is read as %v: %v", r.spelling(), term, err)
		}
	}
}
