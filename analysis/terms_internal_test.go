package analysis

import (
	"math/big"
	"reflect"
	"slices"
	"testing"

	"github.com/lureopt/lureopt/lure"
)

// A constant that a certificate dropped, or did not compare, would let a proof pass for another class.
func TestEveryConstantOfATermIsStoredAndCompared(t *testing.T) {
	rows := func(term lure.Term) [][]*big.Rat { return rowsOf(lure.Run{Terms: []lure.Term{term}}) }
	for _, field := range reflect.VisibleFields(reflect.TypeFor[lure.Term]()) {
		if field.Name == "Name" || field.Name == "Kind" {
			continue
		}
		var term lure.Term
		reflect.ValueOf(&term).Elem().FieldByIndex(field.Index).Set(reflect.ValueOf(big.NewRat(2, 3)))
		if slices.EqualFunc(rows(term), rows(lure.Term{}), equalRows) {
			t.Errorf("%s is not compared", field.Name)
		}
		if stored := decodeTerms(encodeTerms([]lure.Term{term}))[0]; !reflect.DeepEqual(stored, term) {
			t.Errorf("%s is not stored", field.Name)
		}
	}
}
