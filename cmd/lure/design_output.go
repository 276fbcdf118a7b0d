package main

import (
	"io"
	"math"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/internal/table"
)

// rival is a published method that a design is held against.
type rival struct {
	key, name           string // in JSON and CSV, and for a person
	*analysis.Candidate        // nil if it does not meet the cap
}

func (f *frontier) rivals(i int) []rival {
	d := f.designs[i]
	rivals := []rival{{"rmm", "best RMM", d.RMM}, {"fgm", "FGM", d.FGM}}
	if f.capped() {
		rivals = append(rivals, rival{"ram", "best RAM", d.RAM})
	}
	return rivals
}

// upper returns +Inf if the rival has no proved rate.
func (r rival) upper() float64 {
	if r.Candidate == nil {
		return math.Inf(1)
	}
	return r.Rate.Upper
}

// gain returns the share of the rival's iterations that the design saves, going by
// the two upper bounds. It is NaN if the rival has none.
func (r rival) gain(design analysis.DesignResult) float64 {
	if !(r.upper() < 1) {
		return math.NaN()
	}
	return 1 - cli.IterationsPerDigit(design.Rate.Upper)/cli.IterationsPerDigit(r.upper())
}

type candidateJSON struct {
	Method  string           `json:"method"`
	Alpha   float64          `json:"alpha"`
	Beta    float64          `json:"beta"`
	Gamma   float64          `json:"gamma"`
	Upper   cli.Float        `json:"upper"`
	Lower   cli.Float        `json:"lower"`
	Verdict analysis.Verdict `json:"verdict"`
	// Only under a cap:
	SensitivityUpper float64 `json:"sensitivity_upper,omitempty"`
	SensitivityLower float64 `json:"sensitivity_lower,omitempty"`
}

type rivalJSON struct {
	Name string `json:"name"`
	candidateJSON
	Gain cli.Float `json:"gain"`
}

type designJSON struct {
	classJSON
	Delta          float64 `json:"delta"`
	MaxSensitivity float64 `json:"max_sensitivity,omitempty"`
	candidateJSON
	Rivals []rivalJSON `json:"rivals"`
}

func newCandidateJSON(c analysis.Candidate) candidateJSON {
	p, _ := c.Method.Parameters()
	result := candidateJSON{
		Method: c.Method.Name(), Alpha: p.Alpha, Beta: p.Beta, Gamma: p.Gamma,
		Upper: cli.Float(c.Rate.Upper), Lower: cli.Float(c.Rate.Lower), Verdict: c.Rate.Verdict,
	}
	if s := c.Sensitivity; s != nil {
		result.SensitivityUpper, result.SensitivityLower = s.Upper, s.Lower
	}
	return result
}

func (f *frontier) writeJSON(w io.Writer) error {
	designs := make([]designJSON, len(f.designs))
	for i, d := range f.designs {
		designs[i] = designJSON{classJSON(f.class), f.goals[i].Rate.Delta, f.goals[i].MaxSensitivity, newCandidateJSON(d.Candidate), []rivalJSON{}}
		for _, r := range f.rivals(i) {
			if r.Candidate != nil {
				designs[i].Rivals = append(designs[i].Rivals, rivalJSON{r.key, newCandidateJSON(*r.Candidate), cli.Float(r.gain(d))})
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
	header := []string{"m", "L", "delta", "alpha", "beta", "gamma", "upper", "lower", "verdict"}
	if f.capped() {
		header = append(header, "max_sensitivity", "sensitivity_upper", "sensitivity_lower")
	}
	for _, r := range f.rivals(0) {
		header = append(header, r.key+"_upper")
	}
	out := table.NewWriter(w, header...)
	for i, d := range f.designs {
		p, _ := d.Method.Parameters()
		for _, x := range []float64{f.class.M, f.class.L, f.goals[i].Rate.Delta, p.Alpha, p.Beta, p.Gamma, d.Rate.Upper, d.Rate.Lower} {
			out.Number(x)
		}
		out.Text(string(d.Rate.Verdict))
		if f.capped() {
			out.Number(f.goals[i].MaxSensitivity)
			out.Number(d.Sensitivity.Upper)
			out.Number(d.Sensitivity.Lower)
		}
		for _, r := range f.rivals(i) {
			out.Number(r.upper())
		}
		if err := out.EndRow(); err != nil {
			return err
		}
	}
	return out.Flush()
}
