package table

import (
	"encoding/csv"
	"math"
	"strings"
	"testing"
)

func TestWriter(t *testing.T) {
	var out strings.Builder
	w := NewWriter(&out, "n", "x")
	w.Int(-3)
	for _, x := range []float64{0.1, 1e6, 1e-9, math.Inf(1), math.NaN()} {
		w.Number(x)
	}
	w.Text("=1+1")
	w.Text(`a,"b"`)
	if w.EndRow() != nil || w.Flush() != nil || out.String() != "n,x\n-3,0.1,1000000,1e-09,,,'=1+1,\"a,\"\"b\"\"\"\n" {
		t.Errorf("wrote %q", out.String())
	}
}

// FuzzText checks the writer against encoding/csv.
func FuzzText(f *testing.F) {
	for _, text := range []string{"", "fgm", "=SUM(A1)", "+1", "-x", "@a", "'=a", "''-", "'a", " =a", "\t=a", "<&$>", "a\nb", `"`} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var out strings.Builder
		_ = NewWriter(&out, "first", text).Flush()
		cells, err := csv.NewReader(strings.NewReader(out.String())).Read()
		if err != nil || len(cells) != 2 || Unguard(cells[1]) != strings.ReplaceAll(text, "\r\n", "\n") {
			t.Fatalf("%q reads back as %q, %v", text, cells, err)
		}
		if strings.IndexAny(strings.TrimLeft(cells[1], " "), "=+-@") == 0 {
			t.Errorf("%q would run as a formula", cells[1])
		}
	})
}
