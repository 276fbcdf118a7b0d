package sweep

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/jsonform"
)

// Form is the kind of a Report.
type Form int

// The forms of a Report.
const (
	Listing Form = iota // every row and the summary, for a person
	Summary
	JSON
)

// Report prints rows as they come, in blocks, so that its memory stays flat.
type Report struct {
	Layout   Layout
	Form     Form
	Digits   cli.Digits
	Out      io.Writer
	Progress cli.Progress

	block            bytes.Buffer
	rows             int
	counts           map[analysis.Verdict]int
	fastest, invalid *Record
}

const blockRows = 200

type recordJSON struct {
	Index            int              `json:"index"`
	Method           string           `json:"method"`
	M                jsonform.Float   `json:"m"`
	L                jsonform.Float   `json:"L"`
	Delta            jsonform.Float   `json:"delta"`
	Upper            jsonform.Float   `json:"upper"`
	Lower            jsonform.Float   `json:"lower"`
	Verdict          analysis.Verdict `json:"verdict"`
	SensitivityUpper *jsonform.Float  `json:"sensitivity_upper,omitempty"`
	SensitivityLower *jsonform.Float  `json:"sensitivity_lower,omitempty"`
	Note             string           `json:"note,omitempty"`
	Adjustment       float64          `json:"adjustment,omitempty"` // the change to an entry of A that put the pole at 1
}

// Add takes the next row.
func (p *Report) Add(r Record) error {
	if p.rows == 0 {
		p.start()
	}
	p.counts[r.Verdict]++
	switch {
	case r.Verdict == analysis.Invalid && p.invalid == nil:
		p.invalid = &r
	case r.Verdict == analysis.Converges && (p.fastest == nil || r.Upper < p.fastest.Upper):
		p.fastest = &r
	}
	if p.Form == JSON && p.rows > 0 {
		p.block.WriteString(",\n")
	}
	if p.rows++; p.rows%blockRows == 0 {
		if err := p.flush(); err != nil {
			return err
		}
	}
	switch p.Form {
	case Listing:
		p.list(r)
	case JSON:
		return p.encode(r)
	}
	return nil
}

func (p *Report) start() {
	p.counts = make(map[analysis.Verdict]int)
	switch {
	case p.Form == JSON:
		fmt.Fprintf(&p.block, "{\"points\": %d, \"rows\": [\n", p.Layout.Points)
	case p.Form == Listing && p.Layout.Sensitivity:
		p.block.WriteString("method\tm\tL\tδ\tsensitivity\trate\tverdict\n")
	case p.Form == Listing:
		p.block.WriteString("method\tm\tL\tδ\trate\tverdict\n")
	}
}

func (p *Report) list(r Record) {
	fmt.Fprintf(&p.block, "%s\t%s\t%s\t%s\t", r.Method, cli.Value(r.M), cli.Value(r.L), cli.Value(r.Delta))
	if p.Layout.Sensitivity {
		p.block.WriteString(interval(cli.DigitsFor(0), r.SensitivityLower, r.SensitivityUpper) + "\t")
	}
	fmt.Fprintf(&p.block, "%s\t%s", interval(p.Digits, r.Lower, r.Upper), r.Verdict)
	if r.Note != "" {
		p.block.WriteString(": " + r.Note)
	}
	p.block.WriteByte('\n')
}

func interval(digits cli.Digits, lower, upper float64) string {
	switch {
	case math.IsNaN(lower), math.IsInf(lower, 1):
		return "-"
	case math.IsInf(upper, 1):
		return "≥ " + digits.Lower(lower)
	}
	return digits.Bracket(lower, upper)
}

func (p *Report) encode(r Record) error {
	row := recordJSON{
		Index: r.Index, Method: r.Method, M: jsonform.Float(r.M), L: jsonform.Float(r.L), Delta: jsonform.Float(r.Delta),
		Upper: jsonform.Float(r.Upper), Lower: jsonform.Float(r.Lower), Verdict: r.Verdict, Note: r.Note, Adjustment: r.adjustment,
	}
	if p.Layout.Sensitivity {
		row.SensitivityUpper, row.SensitivityLower = (*jsonform.Float)(&r.SensitivityUpper), (*jsonform.Float)(&r.SensitivityLower)
	}
	text, err := json.Marshal(row)
	p.block.WriteString("  ")
	p.block.Write(text)
	return err
}

func (p *Report) flush() (err error) {
	p.Progress.Aside(func() {
		if p.Form != Listing {
			_, err = p.block.WriteTo(p.Out)
			return
		}
		var aligned bytes.Buffer
		columns := cli.Columns(&aligned)
		_, _ = p.block.WriteTo(columns) // a buffer takes any bytes
		columns.Flush()
		_, err = aligned.WriteTo(p.Out)
	})
	return err
}

// Abandon prints the rows that a sweep finished before it stopped.
func (p *Report) Abandon() error {
	if p.Form != Listing {
		return nil
	}
	return p.flush()
}

// Finish ends the report, and warns of invalid points.
func (p *Report) Finish(warn func(string)) error {
	if p.rows == 0 {
		p.start()
	}
	if p.Form == JSON {
		p.block.WriteString("\n]}\n")
	} else {
		p.summarise()
	}
	err := p.flush()
	if p.invalid != nil {
		warn(fmt.Sprintf("%d of %d points are invalid; the first has the index %d: %s", p.counts[analysis.Invalid], p.rows, p.invalid.Index, p.invalid.Note))
	}
	return err
}

// Repeat writes a whole report of the same sweep in another form.
func (p *Report) Repeat(w io.Writer, form Form, records []Record) error {
	again := Report{Layout: p.Layout, Form: form, Digits: p.Digits, Out: w, Progress: cli.NoProgress{}}
	for _, record := range records {
		if err := again.Add(record); err != nil {
			return err
		}
	}
	return again.Finish(func(string) {})
}

func (p *Report) summarise() {
	var counts []string
	for _, verdict := range verdicts {
		if n := p.counts[verdict]; n > 0 || verdict != analysis.Invalid && verdict != analysis.NoLinearRate {
			counts = append(counts, fmt.Sprintf("%s %d", verdict, n))
		}
	}
	fmt.Fprintf(&p.block, "%d of %d points: %s\n", p.rows, p.Layout.Points, strings.Join(counts, ", "))
	if r := p.fastest; r != nil {
		class := fmt.Sprintf("on F(%g, %g)", r.M, r.L)
		if name, _, _ := strings.Cut(r.Method, ":"); r.M == 0 || r.L == 0 || strings.Contains(name, "=") || strings.Contains(r.Method, ".lure") {
			class = fmt.Sprintf("at m = %g, L = %g", r.M, r.L) // equations declare their own classes
		}
		fmt.Fprintf(&p.block, "fastest proved: ρ ≤ %s, by %s %s with δ = %g\n", p.Digits.Upper(r.Upper), r.Method, class, r.Delta)
	}
}
