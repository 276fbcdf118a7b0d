// Duality-gap repeats the figures of Pokutta's "Acceleration from First Principles", on a
// quadratic with κ = 10⁴ and n = 100: the bounds that the accelerated method proves as it
// runs, and its progress beside the gradient method and the monotone variant.
//
//	go run ./examples/duality-gap [FILE]
package main

import (
	"fmt"
	"log"
	"math"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

const steps = 2000

// history holds a value for each step. Here x* = 0 and f* = 0.
type history struct {
	upper, depth, dualityGap, distance, gradient []float64
}

func follow(method methods.Method, p *problem.Problem) (h history) {
	runner, oracle, g := must(sim.NewRunner(method, p, sim.Options{}, 0)), must(p.Oracle(nil, 0, 0)), make([]float64, p.Dim())
	for ok := true; ok; ok = runner.Steps() < steps && runner.Step() {
		oracle.Gradient(g, runner.Point())
		h.upper, h.dualityGap = append(h.upper, runner.Gap()), append(h.dualityGap, runner.DualityGap())
		h.depth = append(h.depth, runner.DualityGap()-runner.Gap())
		h.distance, h.gradient = append(h.distance, floats.Norm(runner.Point(), 2)), append(h.gradient, floats.Norm(g, 2))
	}
	return h
}

func main() {
	path := "duality-gap.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	class := lure.Class{M: 1, L: 1e4}
	p := must(problem.Spanning(class, 100))
	setup := methods.Setup{Class: class}
	gd, agd, monotone := follow(must(methods.Parse("gm", setup)), p), follow(must(methods.Parse("primal-dual", setup)), p), follow(must(methods.Parse("monotone", setup)), p)
	fmt.Printf("f − f* after %d steps: GM %.3g, AGD %.3g, monotone AGD %.3g\n", steps, gd.upper[steps], agd.upper[steps], monotone.upper[steps])
	fmt.Printf("the duality gap of AGD shrinks by %.6f a step on average, within 1 − τ = 0.99\n", math.Pow(agd.dualityGap[steps]/agd.dualityGap[1], 1.0/(steps-1)))

	line := func(name string, y []float64, companions ...figure.Companion) figure.Series {
		return figure.Series{Name: name, Y: y, Companions: companions}
	}
	panel := func(title, label string, logSteps bool, series ...figure.Series) figure.Figure {
		return figure.Chart{Title: title, X: figure.Axis{Label: "step", Log: logSteps}, Y: figure.Axis{Label: label, Log: true}, Series: series}
	}
	grid := figure.Grid{Title: "Acceleration from a duality gap: κ = 10⁴, n = 100", Columns: 2, Panels: []figure.Figure{
		panel("(a) The upper and the lower bound", "f − f*", true, line("AGD", agd.upper, figure.Companion{Name: "f* − lower bound", Y: agd.depth})),
		panel("(b) The gap and its estimate", "f − f*", false,
			line("GM", gd.upper), line("AGD", agd.upper, figure.Companion{Name: "duality gap", Y: agd.dualityGap}), line("Monotone", monotone.upper)),
		panel("(c) The distance", "‖x − x*‖", false, line("GM", gd.distance), line("AGD", agd.distance)),
		panel("(d) The gradient", "‖∇f(x)‖", false, line("GM", gd.gradient), line("AGD", agd.gradient)),
	}}
	if err := figure.Save(path, grid); err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", path)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
