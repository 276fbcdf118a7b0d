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

// comparison is a published method, or a family's default, that a design is held against.
type comparison struct {
	key, name           string // in JSON and CSV, and for a person
	*analysis.Candidate        // nil if it does not meet the cap
}

// upper returns +Inf if the other method has no proved rate.
func (r comparison) upper() float64 {
	if r.Candidate == nil {
		return math.Inf(1)
	}
	return r.Rate.Upper
}

// gain returns the share of the other method's iterations that the design saves, going by
// the two upper bounds. It is NaN if the other method has none.
func (r comparison) gain(d design) float64 {
	if !(r.upper() < 1) {
		return math.NaN()
	}
	return 1 - cli.IterationsPerDigit(d.Rate.Upper)/cli.IterationsPerDigit(r.upper())
}

// parametersJSON is present for a member of the momentum family.
type parametersJSON struct {
	Alpha float64 `json:"alpha"`
	Beta  float64 `json:"beta"`
	Gamma float64 `json:"gamma"`
}

type candidateJSON struct {
	Method string `json:"method"`
	*parametersJSON
	Upper   cli.Float        `json:"upper"`
	Lower   cli.Float        `json:"lower"`
	Verdict analysis.Verdict `json:"verdict"`
	// Only under a cap:
	SensitivityUpper float64 `json:"sensitivity_upper,omitempty"`
	SensitivityLower float64 `json:"sensitivity_lower,omitempty"`
}

type comparisonJSON struct {
	Name string `json:"name"`
	candidateJSON
	Gain cli.Float `json:"gain"`
}

type designJSON struct {
	classJSON
	Delta          float64 `json:"delta"`
	MaxSensitivity float64 `json:"max_sensitivity,omitempty"`
	candidateJSON
	Settings    map[string]float64 `json:"settings"`
	Comparisons []comparisonJSON   `json:"rivals"`
}

func newCandidateJSON(c analysis.Candidate) candidateJSON {
	result := candidateJSON{
		Method: c.Method.Name(),
		Upper:  cli.Float(c.Rate.Upper), Lower: cli.Float(c.Rate.Lower), Verdict: c.Rate.Verdict,
	}
	// Equations may have an alpha, a beta or a gamma of their own, in another sense.
	if p, ok := c.Method.Parameters(); ok && !c.Method.Typed() {
		result.parametersJSON = (*parametersJSON)(&p)
	}
	if s := c.Sensitivity; s != nil {
		result.SensitivityUpper, result.SensitivityLower = s.Upper, s.Lower
	}
	return result
}

func (f *frontier) writeJSON(w io.Writer) error {
	designs := make([]designJSON, len(f.designs))
	for i, d := range f.designs {
		designs[i] = designJSON{classJSON(f.class), f.goals[i].Rate.Delta, f.goals[i].MaxSensitivity, newCandidateJSON(d.Candidate), map[string]float64{}, []comparisonJSON{}}
		for _, s := range d.settings {
			designs[i].Settings[s.Key] = s.Value
		}
		for _, r := range f.designs[i].comparisons {
			if r.Candidate != nil {
				designs[i].Comparisons = append(designs[i].Comparisons, comparisonJSON{r.key, newCandidateJSON(*r.Candidate), cli.Float(r.gain(d))})
			}
		}
	}
	if f.asked == 1 {
		return cli.WriteJSON(w, designs[0])
	}
	return cli.WriteJSON(w, struct {
		Designs []designJSON `json:"designs"`
	}{designs})
}

func (f *frontier) writeCSV(w io.Writer) error {
	header := []string{"m", "L", "delta"}
	for _, s := range f.designs[0].settings {
		header = append(header, sweep.Column(s.Key))
	}
	header = append(header, "upper", "lower", "verdict")
	if f.capped() {
		header = append(header, "max_sensitivity", "sensitivity_upper", "sensitivity_lower")
	}
	for _, r := range f.designs[0].comparisons {
		header = append(header, r.key+"_upper")
	}
	out := table.NewWriter(w, header...)
	for i, d := range f.designs {
		out.Number(f.class.M, f.class.L, f.goals[i].Rate.Delta)
		for _, s := range d.settings {
			out.Number(s.Value)
		}
		out.Number(d.Rate.Upper, d.Rate.Lower)
		out.Text(string(d.Rate.Verdict))
		if f.capped() {
			out.Number(f.goals[i].MaxSensitivity, d.Sensitivity.Upper, d.Sensitivity.Lower)
		}
		out.Number(slice.Map(d.comparisons, comparison.upper)...)
		_ = out.EndRow() // Flush reports it
	}
	return out.Flush()
}
