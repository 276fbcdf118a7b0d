package lure_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

// declare reads "monotone 1 & lipschitz 3".
func declare(text string) (lure.Term, error) {
	var classes []lure.Membership
	for class := range strings.SplitSeq(text, "&") {
		words := strings.Fields(class)
		in := lure.Membership{Class: words[0]}
		for _, word := range words[1:] {
			x, _ := new(big.Rat).SetString(word) // nil for inf
			in.Constants = append(in.Constants, x)
		}
		classes = append(classes, in)
	}
	return lure.NewTerm("A", classes...)
}

func TestWhatFollowsFromTheRecordsOfClasses(t *testing.T) {
	for text, want := range map[string]string{
		"F 1 4":                       "A in F(1, 4): slopes 1 to 4, exact",
		"convex":                      "A in convex: slopes 0 to inf, exact",
		"F 2 inf":                     "A in F(2, inf): slopes 2 to inf, exact",
		"sets":                        "A in sets: slopes 0 to inf, exact",
		"map 1/2":                     "A in map(0.5): slopes 0.5 to 1.5, exact",
		"lipschitz 3":                 "A in lipschitz(3): slopes -3 to 3, exact",
		"lipschitz 3 & monotone 1":    "A in monotone(1) & lipschitz(3): slopes 1 to 3",
		"monotone & cocoercive 1/2":   "A in monotone & cocoercive(0.5): slopes 0 to 2, exact",
		"monotone 1 & cocoercive 1/2": "A in monotone(1) & cocoercive(0.5): slopes 1 to 2",
		"lipschitz 1 & cocoercive 1":  "A in lipschitz(1) & cocoercive(1): slopes 0 to 1, exact",
		"lipschitz 1 & cocoercive .5": "A in lipschitz(1) & cocoercive(0.5): slopes 0 to 1",
		"monotone & lipschitz inf":    "A in monotone: slopes 0 to inf, exact",
	} {
		term := testenv.Must(declare(text))
		class, high := term.Conditions(), "inf"
		if class.SingleValued() {
			high = fmt.Sprint(class.Slopes().High.Float())
		}
		if got := fmt.Sprintf("%v: slopes %v to %s%s", term, class.Slopes().Low.Float(), high, map[bool]string{true: ", exact"}[class.Exact]); got != want {
			t.Errorf("%s, want %s", got, want)
		}

		// A complex slope obeys each inequality exactly if it lies in that one's disc or half-plane.
		for re := -8; re <= 10 && !class.Gain.IsZero(); re++ {
			for im := range 5 {
				x, y := exact.Int(re).Shift(-1), exact.Int(im).Shift(-1)
				p, q := x.Sub(class.Shift).Quo(class.Gain), y.Quo(class.Gain)
				for i, sector := range class.Sectors {
					room := x.Sub(sector.Low)
					if sector.High != nil {
						room = room.Mul(sector.High.Sub(x)).Sub(y.Mul(y))
					}
					yy, yp, pp := class.Inequalities[i].Sector()
					if slack := yy.Add(yp.Mul(p)).Add(pp.Mul(p.Mul(p).Add(q.Mul(q)))); slack.Sign() != room.Sign() {
						t.Errorf("%v: inequality %d and its sector differ at %v + %vi", term, i, x.Float(), y.Float())
					}
				}
			}
		}
	}
}

func TestClassesThatAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"F 4 1": "no member", "monotone 2 & cocoercive 1": "no member", "cocoercive 0": "must be positive", "map inf": "needs a finite number", "F -1 1": "out of range",
		"convex 1": "write convex, or F(m, L)", "monotone & monotone 1": "twice", "sets & convex": "cannot be joined", "lipschitz inf": "wrong constants",
	} {
		if _, err := declare(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}

func TestWhichClassHoldsWhich(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"convex", "sets"}: true, {"sets", "convex"}: false, {"F 1 4", "F 2 3"}: true, {"F 1 4", "F 0 3"}: false, {"F 0 4", "convex"}: false,
		{"cocoercive 1/4", "F 1 4"}: true, {"cocoercive 1/4", "monotone 1 & lipschitz 4"}: false, {"monotone & lipschitz 4", "cocoercive 1/4"}: true,
		{"F 0 4", "cocoercive 1/4"}: false, {"map 1", "cocoercive 1/2"}: false, {"map 1", "map 1/2"}: true,
	} {
		if got := testenv.Must(declare(pair[0])).Conditions().Holds(testenv.Must(declare(pair[1])).Conditions()); got != want {
			t.Errorf("%s holds %s: %v", pair[0], pair[1], got)
		}
	}
}
