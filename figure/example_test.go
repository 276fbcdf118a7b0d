package figure_test

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/lureopt/lureopt/figure"
)

// A run with a bound over it, on a logarithmic axis.
func Example() {
	run := figure.Series{Name: "gm"}
	bound := figure.Companion{Name: "bound"}
	for k := range 50 {
		run.Y = append(run.Y, math.Pow(0.8, float64(k)))
		bound.Y = append(bound.Y, 2*math.Pow(0.9, float64(k)))
	}
	run.Companions = []figure.Companion{bound}
	chart := figure.Chart{
		X:      figure.Axis{Label: "step k"},
		Y:      figure.Axis{Label: "‖xₖ − x*‖", Log: true},
		Series: []figure.Series{run},
	}

	folder, err := os.MkdirTemp("", "figure")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(figure.Save(filepath.Join(folder, "run.pdf"), chart))
	fmt.Println(figure.Save("run.gif", chart))
	if err := os.RemoveAll(folder); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <nil>
	// "run.gif" does not name a figure format: it must end in .png, .svg, .pdf, .eps or .tex
}
