package table

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestCategoriesAndMissingValues(t *testing.T) {
	const gaps = "a,c,y\n1,u,1\n?,v,0\n5,,1\n6,v,NA\n3,u,0\n7,w,1\n"
	for _, test := range []struct {
		name, text string
		missing    Missing
		names      string
		want       []float64
		warning    string
	}{
		{"three levels", "colour,y\nred,1\nBlue,0\ngreen,1\nRED,0\nblue,1\n", 0, "colour=green colour=red", []float64{0, 1, 0, 0, 1, 0, 0, 1, 0, 0}, `all 0 for "Blue"`},
		{"booleans", "b,y\nTRUE,1\nFALSE,0\ntrue,0\n", 0, "b=TRUE", []float64{1, 0, 1}, `0 for "FALSE"`},
		{"signs", "s,y\n+,1\n-,0\n+,0\n-,1\n", 0, "s=+", []float64{1, 0, 1, 0}, `1 for "+"`},
		{"numbers among levels", "more,1\n2,0\n2.0,1\nmore,0\n2,1\n2,0\n", 0, "1=more", []float64{1, 0, 0, 1, 0, 0}, "is a category"},
		{"None as a level", "c,y\nNone,1\nsome,0\nNone,0\n", 0, "c=some", []float64{0, 1, 0}, "is a category"},
		{"Average as a level", "c,y\nAverage,1\nGood,0\nAverage,0\n", 0, "c=Good", []float64{0, 1, 0}, "is a category"},
		{"only words", "y,n,left\nn,n,right\ny,y,left\nn,y,right\n", 0, "1=y 2=y", []float64{1, 0, 0, 0, 1, 1, 0, 1}, `"right" is read as +1`},
		{"only words, with a header", "p;q;party\ny;n;left\nn;n;right\ny;y;left\nn;y;right\n", 0, "p=y q=y", []float64{1, 0, 0, 0, 1, 1, 0, 1}, "taken as the label"},
		{"a category called time", "time,y\nday,1\nnight,0\nday,0\n", 0, "time=night", []float64{0, 1, 0}, "is a category"},
		{"a category called notes", "notes,y\nlow,1\nhigh,0\n,1\nlow,0\n", MissingDrop, "notes=low", []float64{1, 0, 1}, "is a category"},
		{"a category called key", "key,y\nC,1\nG,0\nC,0\n", 0, "key=G", []float64{0, 1, 0}, "its values recur"},
		{"numbers called NO", "NO,y\n7,1\n3,0\n7,0\n9,1\n", 0, "NO", []float64{7, 3, 7, 9}, "its values recur"},
		{"one remark throughout", "a,y,Remarks\n2,1,checked\n7,0,checked\n", 0, "a", []float64{2, 7}, "holds remarks"},
		{"a category after the label", "a,y,source\n2,1,lab\n7,0,field\n3,0,lab\n", 0, "a source=lab", []float64{2, 1, 7, 0, 3, 1}, "is a category"},
		{"dates as numbers", "date,y\n45296,1\n45301,0\n", 0, "date", []float64{45296, 45301}, "dates as numbers"},
		{"times of day", "time,a,y\n9:05,2,1\n9:10,7,0\n9:20,3,0\n", 0, "a", []float64{2, 7, 3}, "holds remarks"},
		{"an index that starts again", ",a,y\n0,2,1\n1,7,0\n2,3,0\n0,1,1\n1,5,0\n2,4,1\n", 0, "a", []float64{2, 7, 3, 1, 5, 4}, "is an id"},
		{"many columns left out", "a,b,c,d,e,f,g,h,i,j,y\n,,,,,,,2,,4,1\n,,,,,,,7,,1,0\n", 0, "h j", []float64{2, 4, 7, 1}, "3 more columns are left out of the features: 6–7, 9"},
		{"drop", gaps, MissingDrop, "a c=w", []float64{1, 0, 3, 0, 7, 1}, "left out: 3 of 6"},
		{"mean", gaps, MissingMean, "a c=v c=w", []float64{1, 0, 0, 4, 1, 0, 5, 0.25, 0.25, 3, 0, 0, 7, 0, 1}, "column: 3 in all"},
		{"a gap in the first row", "?,u,yes\n2,v,no\n4,u,no\n6,v,yes\n", MissingMean, "1 2=v", []float64{4, 0, 2, 1, 4, 0, 6, 1}, "1 in all"},
		{"LIBSVM, drop", "1 1:2\n0 1:nan 2:1\n0 2:4\n? 1:9\n", MissingDrop, "", []float64{2, 0, 0, 4}, "2 of 4"},
		{"LIBSVM, mean", "1 1:2\n0 1:nan 2:1\n0 2:4\n", MissingMean, "", []float64{2, 0, 1, 1, 0, 4}, "1 in all"},
		{"hashed indices", "1 7:2 2000000000:1\n0 7:3\n", 0, "7 2000000000", []float64{2, 1, 3, 0}, "only 2 of the indices"},
		{"codes", "220331,1,1\n220987,2,0\n221452,2,0\n203100,1,1\n", 0, "1 2", []float64{220331, 1, 220987, 2, 221452, 2, 203100, 1}, "looks like codes"},
		{"a count that may be data", "1,2,3\n2,1,1\n0,5,3\n3,2,1\n", 0, "1 2", []float64{1, 2, 2, 1, 0, 5, 3, 2}, "line 1 is read as data"},
		{"a count below a header", "a,b,c,y\n0,1,2,3\n5,5,1,1\n", 0, "a b c", []float64{0, 1, 2, 5, 5, 1}, ""},
		{"rows that all count", "1,2,3,4\n2,3,4,5\n1,2,3,4\n", 0, "1 2 3", []float64{1, 2, 3, 2, 3, 4, 1, 2, 3}, ""},
	} {
		data, err := parseData("data", test.text, DataOptions{Missing: test.missing})
		if err != nil {
			t.Errorf("%s: %v", test.name, err)
			continue
		}
		got, warnings := mat.DenseCopyOf(data.Features).RawMatrix().Data, strings.Join(data.Warnings, "\n")
		if !floats.EqualApprox(got, test.want, 1e-15) || strings.Join(data.Names, " ") != test.names || !strings.Contains(warnings, test.warning) {
			t.Errorf("%s: read %q as %v, with the warnings %q", test.name, data.Names, got, warnings)
		}
	}
}

func TestFreeTextIsLeftOut(t *testing.T) {
	text := "ticket,cabin,fare,y\n"
	for i := range 60 {
		ticket := strconv.Itoa(3000 + 7*i)
		if i%4 == 0 {
			ticket = "PC " + ticket
		}
		text += fmt.Sprintf("%s,C%d,%d.5,%d\n", ticket, i%40, i%9, i%2)
	}
	data, err := parseData("data", text, DataOptions{})
	if err != nil || !slices.Equal(data.Names, []string{"fare"}) || len(data.Warnings) != 2 {
		t.Errorf("%+v, %v", data, err)
	}
}

// Every separator goes with every kind of header, of column and of decimal mark.
func TestLayoutsOfRandomTables(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	headers := []func(j int) string{
		nil,
		func(j int) string { return fmt.Sprint("x", j) },
		func(j int) string { return fmt.Sprint("x ", j) },
		func(j int) string { return fmt.Sprintf("band %d (dB), left; 2 4", j) },
		strconv.Itoa,
		func(j int) string { return strconv.Itoa(j + 1) },
		func(j int) string { return strconv.Itoa(900 + 10*j) },
	}
	towns := []string{"New York", "Paris", "Rio de Janeiro"}
	for trial := range 700 {
		separator, header := []string{",", ", ", ";", "\t", "|", " ", "   "}[rng.IntN(7)], headers[trial%len(headers)]
		rows, columns, town, decimalComma := 8+rng.IntN(8), 4+rng.IntN(4), rng.IntN(3) == 0, rng.IntN(3) == 0
		var text strings.Builder
		line := func(cell func(j int) string) {
			cells := make([]string, columns)
			for j := range cells {
				if cells[j] = cell(j); strings.Contains(cells[j], separator[:1]) {
					cells[j] = `"` + cells[j] + `"`
				}
			}
			text.WriteString(strings.Join(cells, separator) + "\n")
		}
		if rng.IntN(4) == 0 {
			text.WriteString("Results\n")
		}
		if header != nil {
			line(header)
		}
		var want []float64
		for i := range rows {
			line(func(j int) string {
				x := float64(rng.IntN(4000)-2000) / 100
				switch {
				case j == columns-1:
					return strconv.Itoa(i % 2)
				case j == 0 && town:
					want = append(want, float64(i%3%2), float64(i%3/2))
					return towns[i%3]
				}
				want = append(want, x)
				if decimalComma {
					return strings.Replace(fmt.Sprint(x), ".", ",", 1)
				}
				return fmt.Sprint(x)
			})
		}
		data, err := parseData("data", text.String(), DataOptions{})
		if err != nil || !slices.Equal(mat.DenseCopyOf(data.Features).RawMatrix().Data, want) {
			t.Fatalf("%+v, %v, from\n%s", data, err, text.String())
		}
	}
}
