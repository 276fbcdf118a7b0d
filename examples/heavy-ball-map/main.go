// Heavy-ball-map shows for which steps α and momenta β heavy ball converges on
// every function with κ = 25. Polyak's tuning, the fastest on quadratics, lies
// where it diverges.
//
//	go run ./examples/heavy-ball-map [FILE]
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

const side = 100 // cells along each axis

var class = lure.Class{M: 1, L: 25}

// centre returns a cell of 0 < α < 4/L, 0 < β < 1, which holds all that converges on quadratics.
func centre(index int) (alpha, beta float64) {
	return 4 / class.L * (float64(index/side) + 0.5) / side, (float64(index%side) + 0.5) / side
}

func main() {
	path := "heavy-ball-map.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	polyak, err := methods.Parse("hb", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	tuning, _ := polyak.Parameters()
	picture := figure.Map{
		Title: "Heavy ball, κ = 25",
		X:     figure.Axis{Label: "step α"},
		Y:     figure.Axis{Label: "momentum β"},
		Marks: []figure.Mark{{Name: "Polyak's tuning", X: tuning.Alpha, Y: tuning.Beta}},
	}

	point := func(index int) (analysis.SweepPoint, error) {
		alpha, beta := centre(index)
		method, err := methods.New("momentum", methods.Setup{Class: class}, methods.Setting{Key: "alpha", Value: alpha}, methods.Setting{Key: "beta", Value: beta})
		return analysis.SweepPoint{Model: method.Model()}, err
	}
	add := func(row analysis.SweepRow) error {
		alpha, beta := centre(row.Index)
		picture.Add(alpha, beta, row)
		return row.Err
	}
	options := analysis.SweepOptions{Rate: analysis.Options{Tolerance: 1e-2}} // finer than the colours
	if err := analysis.Sweep(context.Background(), side*side, point, add, options); err != nil {
		log.Fatal(err)
	}
	if err := figure.Save(path, picture); err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", path)
}
