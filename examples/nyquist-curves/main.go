// Nyquist-curves redraws Figure 2 of Cyrus, Hu, Van Scoy and Lessard, "A Robust
// Accelerated Optimization Algorithm for Strongly Convex Functions": the curves of
// three methods at κ = 10, at their fastest certified rate and at slower ones.
//
//	go run ./examples/nyquist-curves [FILE]
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/nyquist"
)

var class = lure.Class{M: 1, L: 10}

func main() {
	path := "nyquist-curves.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	setup := methods.Setup{Class: class}
	gradient := panel("(a) GM", -12, 4, 8)
	add(&gradient, "α = 1/L", must(methods.Parse("gm", setup)), nyquist.Sector, 0.95, 0.99)
	add(&gradient, "α = 2/(L+m)", must(methods.Parse("gm-fast", setup)), nyquist.Sector, 0.95, 0.99)

	fast := panel("(b) FGM", -5, 1.5, 7)
	add(&fast, "FGM", must(methods.Parse("fgm", setup)), nyquist.ZamesFalb, 0.8, 0.85, 0.9)

	robust := panel("(c) RMM", -5, 1.5, 3.25)
	add(&robust, "ν = 0", must(methods.Parse("rmm:nu=0", setup)), nyquist.ZamesFalb, 0.85, 0.9)
	add(&robust, "ν = 0.5", must(methods.Parse("rmm:nu=0.5", setup)), nyquist.ZamesFalb, 0.85, 0.9)

	page := figure.Options{Width: 6.5 * figure.Inch, Height: 3.8 * figure.Inch, FontSize: 8}
	if err := page.Save(path, figure.Grid{Columns: 3, Panels: []figure.Figure{gradient, fast, robust}}); err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", path)
}

// panel returns a view of left ≤ Re F ≤ right, |Im F| ≤ height.
func panel(title string, left, right, height float64) figure.Nyquist {
	return figure.Nyquist{Title: title, X: figure.Axis{Min: left, Max: right}, Y: figure.Axis{Min: -height, Max: height}}
}

// add draws a method at its fastest certified rate and at the slower ones.
func add(panel *figure.Nyquist, name string, method methods.Method, constraint nyquist.Constraint, slower ...float64) {
	ctx := context.Background()
	loop := must(nyquist.NewLoop(ctx, method.System(), class))
	curves := []nyquist.Curve{must(loop.Fastest(ctx, constraint))}
	for _, rho := range slower {
		curves = append(curves, must(loop.Curve(ctx, constraint, rho)))
	}
	for _, c := range curves {
		fmt.Printf("%-14s ρ ≈ %.6f  ν = %.6f  %s\n", name, c.Rho, c.Nu, c.Stability)
	}
	panel.Add(name, curves...)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
