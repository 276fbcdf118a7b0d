package witness

import (
	"encoding/csv"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// tuned returns the system of a spec with at most one setting, such as "rmm:nu=0.5".
func tuned(spec string, class lure.Class) *lure.System {
	name, setting, hasSetting := strings.Cut(spec, ":")
	var settings []methods.Setting
	if key, value, _ := strings.Cut(setting, "="); hasSetting {
		settings = append(settings, methods.Setting{Key: key, Value: number(value)})
	}
	return must(methods.New(name, methods.Setup{Class: class}, settings...)).System()
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func readTable(t *testing.T, name string) [][]string {
	text := must(os.ReadFile(testenv.DataFile(t, name)))
	return must(csv.NewReader(strings.NewReader(string(text))).ReadAll())[1:]
}

func TestSpiralMeetsTheTableOfBrackets(t *testing.T) {
	for _, row := range readTable(t, "rates/brackets.csv") {
		class, delta := lure.Class{M: 1, L: number(row[1])}, number(row[2])
		system := tuned(row[0], class)
		w := must(Spiral(t.Context(), system, class, delta, Options{}))
		if w.Rate < number(row[5])-3e-8 || row[4] != "" && w.Rate > number(row[4])+1e-8 {
			t.Errorf("%v: rate %.9f", row, w.Rate)
		}
		if err := w.Check(system, class, delta); err != nil {
			t.Errorf("%v: %v", row, err)
		}
	}
}
