package methods_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func TestEveryMethodWithAClassHasOneShape(t *testing.T) {
	specs := []string{"testdata/method-v1/steps.json", "testdata/method-v2/transfer.json", "x = x - grad(x)/L"}
	for _, entry := range methods.Catalogue() {
		specs = append(specs, entry.Name)
	}
	checked := 0
	for _, class := range []lure.Class{{M: 1, L: 10}, {L: 3}} {
		for _, spec := range append(specs, everySetting...) {
			method, err := methods.Parse(spec, methods.Setup{Class: class, Steps: 5})
			if err != nil {
				continue
			}
			checked++
			if method.Terms() == nil || method.Linear() != (method.Iteration() != nil) || (method.CheckConstant() == nil) != (method.Model() != nil) {
				t.Fatalf("%s on %v has the terms %v, the iteration %v and the model %v", spec, class, method.Terms(), method.Iteration(), method.Model())
			}
			if method.Linear() && fmt.Sprint(must(method.Iteration().Run(1)).Terms) != fmt.Sprint(method.Terms()) {
				t.Errorf("%s on %v runs on other terms than %v", spec, class, method.Terms())
			}
		}
	}
	if checked < 80 {
		t.Errorf("only %d methods were checked", checked)
	}
}

func TestOnChangesTheClassAndNotTheTuning(t *testing.T) {
	setup, other := methods.Setup{Class: lure.Class{M: 1, L: 8}}, lure.Class{L: 12}
	for want, all := range map[string][]methods.Method{
		"[f in F(0, 12)]": {
			must(methods.Parse("gm", setup)), must(methods.Parse("f in F(2, 3); x = x - grad(x)/L", setup)),
			methods.Custom("mine", must(lure.Momentum(0.125, 0, 0))),
		},
		"[f in F(0, 12) g in convex]": {must(methods.Parse("proximal-gradient", setup))},
	} {
		for _, method := range all {
			before, moved := fmt.Sprint(method.Terms()), method.On(other).Noiseless()
			run, model := must(moved.Run(setup.Class, 2)), moved.Model()
			for _, terms := range [][]lure.Term{moved.Terms(), run.Terms, model.Terms()} {
				if got := fmt.Sprint(terms); got != want {
					t.Errorf("%s has the terms %s, want %s", method.Name(), got, want)
				}
			}
			if got := fmt.Sprint(model.Pass().B[0][0], run.Passes[1].B[0][0]); got != "-1/8 -1/8" || fmt.Sprint(method.Terms()) != before {
				t.Errorf("%s has the steps %s, and the original the terms %v", method.Name(), got, method.Terms())
			}
			lost := method.On(lure.Class{M: 2, L: 1})
			_, err := lost.Run(setup.Class, 1)
			if lost.Model() != nil || !strings.Contains(fmt.Sprint(err), "at least 1") || lost.CheckConstant() == nil {
				t.Errorf("%s on an empty class: %v", method.Name(), err)
			}
		}
	}
}

func TestAModelOfSeveralCallsIsConstantAndKeepsItsTerms(t *testing.T) {
	class := lure.Class{M: 1, L: 8}
	method := methods.CustomModel("mine", must(methods.Parse("proximal-gradient", methods.Setup{Class: class})).Model())
	if method.Varies() || method.CheckConstant() != nil {
		t.Errorf("it varies, or has no rate: %v", method.CheckConstant())
	}
	if err := method.On(class).CheckConstant(); !strings.Contains(fmt.Sprint(err), "WithTerms") {
		t.Errorf("on another class: %v", err)
	}
}
