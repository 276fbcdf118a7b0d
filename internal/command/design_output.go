package command

import (
	"io"
	"math"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/sweep"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/internal/table"
)

// rivalNames gives those of the methods that a design is held against, for a person.
var rivalNames = map[string]string{"rmm": "best RMM", "fgm": "FGM", "ram": "best RAM", "default": "default"}

// upperOf returns +Inf if the rival has no proved rate.
func upperOf(r analysis.Rival) float64 {
	if r.Candidate == nil {
		return math.Inf(1)
	}
	return r.Rate.Upper
}

func (f *frontier) writeJSON(w io.Writer) error {
	if f.asked == 1 {
		return cli.WriteJSON(w, f.designs[0])
	}
	return cli.WriteJSON(w, struct {
		Designs []analysis.Designed `json:"designs"`
	}{f.designs})
}

func (f *frontier) writeCSV(w io.Writer) error {
	header := []string{"m", "L", "delta"}
	for _, s := range f.designs[0].Settings {
		header = append(header, sweep.Column(s.Key))
	}
	header = append(header, "upper", "lower", "verdict")
	if f.capped() {
		header = append(header, "max_sensitivity", "sensitivity_upper", "sensitivity_lower")
	}
	for _, r := range f.designs[0].Rivals {
		header = append(header, r.Name+"_upper")
	}
	out := table.NewWriter(w, header...)
	for i, d := range f.designs {
		out.Number(f.class.M, f.class.L, f.goals[i].Rate.Delta)
		for _, s := range d.Settings {
			out.Number(s.Value)
		}
		out.Number(d.Rate.Upper, d.Rate.Lower)
		out.Text(string(d.Rate.Verdict))
		if f.capped() {
			out.Number(f.goals[i].MaxSensitivity, d.Sensitivity.Upper, d.Sensitivity.Lower)
		}
		out.Number(slice.Map(d.Rivals, upperOf)...)
		_ = out.EndRow() // Flush reports it
	}
	return out.Flush()
}
