package analysis_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// The best step of the gradient method is 2/(m + L), with the rate (κ − 1)/(κ + 1).
func ExampleDesignFamily() {
	family, err := methods.ParseEquations("mine", "param step = 1/L in [0, 4/L]\nx = x - step*grad(x)")
	if err != nil {
		log.Fatal(err)
	}
	design, err := analysis.DesignFamily(context.Background(), family, lure.Class{M: 1, L: 9}, analysis.DesignOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.4f\n", design.Settings, design.Rate.Upper)
	// Output: [{step 0.2}] 0.8000
}

// BenchmarkSweepOfEquations rates a grid of qhm.lure, and the same methods as momentum specs.
func BenchmarkSweepOfEquations(b *testing.B) {
	text, err := os.ReadFile(testenv.Case(b, "methods/qhm.lure"))
	if err != nil {
		b.Fatal(err)
	}
	typed, _ := methods.ParseEquations("qhm", string(text))
	builtIn, _ := methods.ParseFamily("momentum")
	setup := methods.Setup{Class: lure.Class{M: 1, L: 10}}
	members := map[string]func(step, beta, nu float64) (methods.Method, error){
		"equations": func(step, beta, nu float64) (methods.Method, error) {
			return typed.Member(setup, methods.Setting{Key: "step", Value: step}, methods.Setting{Key: "beta", Value: beta}, methods.Setting{Key: "nu", Value: nu})
		},
		"momentum": func(step, beta, nu float64) (methods.Method, error) {
			return builtIn.Member(setup, methods.Setting{Key: "alpha", Value: step * (1 - beta)}, methods.Setting{Key: "beta", Value: beta}, methods.Setting{Key: "gamma", Value: beta * (1 - nu) / (1 - beta)})
		},
	}
	for _, kind := range []analysis.Kind{analysis.Auto, analysis.IQC} {
		for _, name := range []string{"equations", "momentum"} {
			point := func(i int) (analysis.SweepPoint, error) {
				method, err := members[name](float64(1+i%5)/20, float64(1+i/5%4)/5, float64(2+i/20)/5)
				return analysis.SweepPoint{System: method.System(), Class: setup.Class}, err
			}
			b.Run(string(kind)+"/"+name, func(b *testing.B) {
				for b.Loop() {
					if err := analysis.Sweep(b.Context(), 80, point, func(row analysis.SweepRow) error { return row.Err }, analysis.SweepOptions{Rate: analysis.Options{Analysis: kind}, Jobs: 1}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
