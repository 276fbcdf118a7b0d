package sdp

import (
	"errors"
	"math"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/lureopt/lureopt/internal/testenv"
)

// plainFile says: minimize x + 4y subject to [x 1; 1 y] ⪰ 0, x ≥ 0.5, y ≤ 8 and
// x + y ≥ 0. The optimum is 4, at (2, 0.5).
const (
	plainHeader  = "2\n3\n2 1 -2\n1 4\n"
	plainEntries = "0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n1 2 1 1 1\n2 2 1 1 1\n0 3 1 1 0.5\n0 3 2 2 -8\n1 3 1 1 1\n2 3 2 2 -1\n"
	denseEntries = "{ { {0, -1}, {-1, 0} } {0} {0.5, -8} }\n{ { {1, 0}, {0, 0} } {1} {1, 0} }\n{ { {0, 0}, {0, 1} } {1} {0, -1} }\n"
	plainFile    = plainHeader + plainEntries
)

func read(tb testing.TB, text string) *Problem {
	tb.Helper()
	p, err := ReadSDPA(strings.NewReader(text))
	if err != nil {
		tb.Fatalf("%v in %q", err, text)
	}
	return p
}

func write(tb testing.TB, p *Problem) string {
	tb.Helper()
	var text strings.Builder
	if err := p.WriteSDPA(&text); err != nil {
		tb.Fatal(err)
	}
	return text.String()
}

var dialects = map[string]string{
	"comments":             "\"a title, 3 by 3\"\n* 7 more\n\n" + plainHeader + "* F\n" + plainEntries + "# end",
	"trailing comments":    plainHeader + strings.ReplaceAll(plainEntries, "\n", " * 5\n"),
	"labels":               "  2 = mDIM\n3=nBLOCK\n2 1 -2 = bLOCKsTRUCT\n1 4 = c\n" + plainEntries,
	"words":                "2 variables\n3 blocks, 1 diagonal\n2 1 -2 (orders)\n1 4\n" + plainEntries,
	"punctuation":          "2\n3\n(2, 1, -2)\n{+1.0,+4.0e+00}\n" + strings.ReplaceAll(plainEntries, " ", ",\t"),
	"long lists":           "2\n3\n{2,\n1, -2\n}\n{\n1,\n\n4\n}\n" + plainEntries,
	"lower triangle":       strings.Replace(plainFile, "0 1 1 2", "0 1 2 1", 1),
	"CRLF":                 strings.ReplaceAll(plainFile, "\n", "\r\n"),
	"CR":                   strings.ReplaceAll(plainFile, "\n", "\r"),
	"no last line end":     strings.TrimSpace(plainFile),
	"byte-order mark":      "\uFEFF" + plainFile,
	"Fortran":              strings.Replace(plainFile, "0.5", "5.0D-01", 1),
	"real indices":         strings.Replace(plainFile, "2 3 2 2", "2.0 3e0 +2 2.", 1),
	"remarks on counts":    "2 (2 constraints)\n3 3 blocks\n(2, 1, -2) (3 orders)\n1 4 [2 costs]\n" + plainEntries,
	"words like markers":   "*INTEGER PROGRAM, RELAXED\n* integer programming\n\"printed\n" + plainFile + "* rank 2\n",
	"entries in braces":    plainHeader + "{" + strings.ReplaceAll(strings.TrimSpace(plainEntries), "\n", "}\n{") + "}",
	"dense":                plainHeader + denseEntries,
	"dense with labels":    plainHeader + "* F0\n" + strings.ReplaceAll(denseEntries, "\n", " = F\n"),
	"dense without braces": plainHeader + strings.NewReplacer("{", "", "}", "\n", ",", " ").Replace(denseEntries),
	"zeros":                plainFile + "1 1 1 2 0\n1 3 1 2 0.0\n",
}

func TestReadsWhatOtherToolsWrite(t *testing.T) {
	p := read(t, plainFile)
	if r := wantOptimum(t, p, 4); math.Abs(r.X[0]-2) > 1e-3 || len(p.Blocks()) != 2 || len(p.Rows()) != 2 {
		t.Errorf("X = %g, with %d blocks and %d rows", r.X, len(p.Blocks()), len(p.Rows()))
	}
	for name, text := range dialects {
		p, err := ReadSDPA(iotest.OneByteReader(strings.NewReader(text)))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := write(t, p); got != plainFile {
			t.Errorf("%s is read as %q", name, got)
		}
	}
}

func TestFilesWithNoVariables(t *testing.T) {
	for _, cost := range []string{"", "\n", "{}\n", "{} = c\n"} {
		wantOptimum(t, read(t, "0\n1\n1\n"+cost+"0 1 1 1 -1\n"), 0)
		if r := solve(t, read(t, "0\n1\n2\n"+cost+"0 1 1 2 1\n"), Options{}); r.Status != PrimalInfeasible {
			t.Errorf("an indefinite constant is %v", r.Status)
		}
	}
	wantOptimum(t, read(t, "0\n0\n"), 0)
}

var badFiles = map[string]string{
	"":                            "line 1: the number of variables is missing",
	"title\n2\n":                  `line 1: the number of variables is "title"`,
	"-1\n":                        "line 1: the number of variables is -1",
	"2\n1.5\n":                    "line 2: the number of blocks is 1.5",
	"2\n2\n3 0\n":                 "line 3: the order of a block is 0",
	"2\n1\n3 3\n1 1\n":            `line 3: "3" follows the orders of 1 blocks`,
	"2\n1\n3\n1\n":                "line 4: an entry of the cost vector is missing",
	"2\n1\n3\n1\n1 1 1 1 1\n":     `line 5: "1" follows the cost vector of length 2`,
	"2\n1\n3\nnan 1\n":            `line 4: an entry of the cost vector is "nan"`,
	plainHeader + "3 1 1 1 1":     "line 5: the matrix number is 3; it must be a whole number from 0 to 2",
	plainHeader + "1 4 1 1 1":     "line 5: the block number is 4",
	plainHeader + "1 1 0 1 1":     "line 5: the row is 0",
	plainHeader + "1 2 1 2 1":     "line 5: the column is 2",
	plainHeader + "1 3 1 2 1":     "line 5: entry (1, 2) is off the diagonal",
	plainHeader + "1 1 1 1\n1":    "line 5: the value is missing",
	plainHeader + "1 1 1 1 0,5":   `line 5: "5" follows the five numbers`,
	plainHeader + "1 1 1 1 1e999": `line 5: the value is "1e999"`,
	plainHeader + "1 1 1 1 0x10":  `line 5: the value is "0x10"`,
	plainHeader + "1 1 1 1 2*3":   `line 5: the value is "2*3"`,
	plainHeader + "1 1 1 1 2 / 3": `line 5: "/" follows the five numbers`,
	plainFile + "2 3 2 2 0":       "line 14: entry (2, 2) of matrix 2, block 3 is repeated from line 13",
	plainFile + "0 1 2 1 -1":      "line 14: entry (1, 2) of matrix 0, block 1 is repeated from line 5",
	plainFile + "*INTEGER\n*1\n":  "line 14: integer variables",
	"2 3\n":                       `line 1: "3" follows the number of variables`,
	"2,5 variables\n":             `line 1: "5" follows the number of variables`,
	plainHeader + strings.Replace(denseEntries, "{-1, 0}", "{1, 0}", 1): "line 5: matrix 0, block 1 is not symmetric: entry (1, 2) is -1, and entry (2, 1) is 1",
	plainHeader + denseEntries[:50]:                                     "line 6: a dense entry of matrix 1, block 1 is missing",
	plainHeader + denseEntries + "7":                                    `line 8: "7" follows the last of the 3 matrices`,
	plainHeader + denseEntries + "*INTEGER\n*1":                         "line 8: integer variables",
	plainFile + "*RANK1\n*1\n":                                          "line 14: blocks of rank one",
	"1000000000000\n1\n1\n":                                             "too large: the number of variables is 1000000000000, and the limit is 20000",
	"1\n1\n100000\n1\n":                                                 "too large: the order of a block is 100000, and the limit is 5000",
	"1\n2\n-900000 -900000\n1\n":                                        "too large: the limit on blocks and rows together is 1000000",
	"1\n4\n5000 5000 5000 5000\n1\n":                                    "GiB of memory, and the limit is 4 GiB",
}

func TestBadFilesAreRefused(t *testing.T) {
	for text, want := range badFiles {
		var err error
		bytes := allocated(func() { _, err = ReadSDPA(strings.NewReader(text)) })
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ErrTooLarge) != strings.Contains(want, "limit") || bytes > 1<<20 {
			t.Errorf("%q: got %v after allocating %d bytes, want %q", text, err, bytes, want)
		}
	}
	if _, err := ReadSDPA(iotest.TimeoutReader(strings.NewReader(plainFile))); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("a failing reader gives %v", err)
	}
}

func TestEverySpellingOfTheIntegerMarker(t *testing.T) {
	for _, marker := range []string{
		"*INTEGER", "*INTEGERS*", "*integer", " * Integer ", "**INTEGER**", "\"INTEGER\"", "#INTEGER", "*INTEGER 1 2", "*INTEGER*1",
		"*INTEGER VARIABLES:", "*INTEGER the list follows", "*INT", "INTEGER", "*\tINTEGERS\r", "*BINARY",
	} {
		for _, text := range []string{plainFile + marker + "\n*1\n", plainHeader + marker + "\n*1\n" + plainEntries, "* title\n" + marker + "\n*1\n" + plainFile} {
			if _, err := ReadSDPA(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), "integer variables") {
				t.Errorf("%q: got %v", text, err)
			}
		}
	}
	if _, err := ReadSDPA(strings.NewReader(strings.TrimSpace(plainFile) + " *INTEGER\n*1\n")); err == nil {
		t.Error("a marker after an entry is skipped")
	}
}

// awkward has all that the format lacks: an equality, a constant in the
// objective, an unused variable and entries in several pieces.
func awkward(offset float64) *Problem {
	p := newMargin(3, 10, 3, 5, 3).build(new(Problem))
	p.Scalar()
	p.Minimize(Constant, offset)
	p.Blocks()[0].AddIdentity(2, 0.125)
	return p
}

func TestWrittenFileHasTheSameOptimum(t *testing.T) {
	for _, offset := range []float64{0, 3, -3} {
		p := awkward(offset)
		wantOptimum(t, read(t, write(t, p)), solve(t, p, Options{}).Objective)
	}
}

func TestCSDPSolvesAWrittenFile(t *testing.T) {
	if _, err := exec.LookPath("csdp"); err != nil {
		t.Skip("needs the program csdp, from Debian's coinor-csdp")
	}
	for _, p := range []*Problem{awkward(0), awkward(-3), performanceEstimate(3)} {
		path := testenv.File(t, "problem.dat-s", write(t, p))
		output, err := exec.CommandContext(t.Context(), "csdp", path).Output()
		match := regexp.MustCompile(`Dual objective value: *(\S+)`).FindSubmatch(output)
		if err != nil || match == nil {
			t.Fatalf("%v: %s", err, output)
		}
		theirs := testenv.Must(strconv.ParseFloat(string(match[1]), 64))
		wantOptimum(t, p, theirs)
	}
}

// FuzzReadSDPA requires that what is read can be written and read back, and, if
// it is small, solved without a panic or a status that the result belies.
func FuzzReadSDPA(f *testing.F) {
	for _, text := range dialects {
		f.Add(text)
	}
	for text := range badFiles {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := ReadSDPA(strings.NewReader(text))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "line ") || strings.Contains(err.Error(), "\n") {
				t.Fatalf("the error is %q", err)
			}
			return
		}
		size := p.variables + len(p.rows)
		for _, b := range p.Blocks() {
			size += b.Order()
		}
		if size > 40 {
			return
		}
		if once := write(t, p); write(t, read(t, once)) != once {
			t.Fatalf("%q changes when read and written", once)
		}
		r := solve(t, p, Options{})
		if r.Status == Optimal && !(r.merit() <= 1e-8) {
			t.Fatalf("optimal at %+v", r.Iterate)
		}
		if proves(t, p, r) && r.Status == PrimalInfeasible {
			if feasible, _ := p.Feasible(make([]float64, p.variables)); feasible && !strings.ContainsAny(text, ".eEdD") {
				t.Fatal("proved infeasible, but 0 is feasible")
			}
		}
		if math.IsNaN(r.LeastSize) || r.LeastSize < 0 {
			t.Fatalf("%v with the size %g", r.Status, r.LeastSize)
		}
		for _, x := range r.X {
			if r.Status != Failed && (math.IsNaN(x) || math.IsInf(x, 0)) {
				t.Fatalf("%v with X = %g", r.Status, r.X)
			}
		}
	})
}
