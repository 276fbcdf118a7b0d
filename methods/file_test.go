package methods_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func ExampleDecode() {
	method, err := methods.Decode("mine", []byte(`{"A": [[1.5, -0.5], [1, 0]], "B": ["-1/10", 0], "C": [1, 0]}`))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(method.Name(), method.System().Order(), method.System().B())
	// Output: mine 2 [-0.1 0]
}

func exactEntries(method methods.Method) string {
	a, b, c := method.System().Rational()
	return fmt.Sprint(a, b, c)
}

const secondOrderEntries = "[[3/2 -1/2] [1/1 0/1]] [-1/3 0/1] [1/1 0/1]"

var goodFiles = map[string]string{
	`{"A": [[1.5, -0.5], [1, 0]], "B": ["-1/3", 0], "C": [1, 0]}`:                           secondOrderEntries,
	`{"a": [[1.5, -5e-1], [1, 0]], "b": [["−1/3"], [0]], " C ": [[1, 0]], "D": [[0]]}`:      secondOrderEntries,
	`{"A": [["3/2", "-0.5"], [1, 0]], "B": [["-1/3", 0]], "C": [[1], [0]], "Version": 1.0}`: secondOrderEntries,
	"\ufeff" + `{"name": "=<a&b>", "A": 1, "B": "-0.1", "C": [1], "description": "x"}`:      "[[1/1]] [-1/10] [1/1]",
	`{"A": [1], "B": -0.1, "C": [[1]]}`:                                                     "[[1/1]] [-3602879701896397/36028797018963968] [1/1]",
	`{"A": [[1.1, -0.1], [1, 0]], "B": [-1, 0], "C": [1, 0]}`:                               "[-1/1 0/1] [1/1 0/1]", // A is adjusted
}

var badFiles = map[string]string{
	``:                                                            "empty",
	`[1]`:                                                         "not an object",
	"{\n\"A\": 1,\n\"B\": -1/3, \"C\": 1}":                        "line 3",
	`{"A": 1, "B": NaN, "C": 1}`:                                  "not JSON",
	`{"A": 1, "B": -1, "C": 1} {}`:                                "not JSON",
	`{"A": 1, "B": -1}`:                                           `"C" is missing`,
	`{"A": 1, "B": -1, "b": -2, "C": 1}`:                          "twice",
	`{"A": 1, "B": -1, "C": 1, "E": 1}`:                           `unknown key "E"`,
	`{"A": 1, "B": -1, "C": 1, "D": 0.5}`:                         "must be 0",
	`{"version": 3, "A": 1, "B": -1, "C": 1}`:                     "version 3",
	`{"A": 1, "B": -1, "C": 1, "output": 2}`:                      "reports 2·x*",
	`{"A": 1, "B": -1, "C": 1, "output": [1, 0]}`:                 "output row has 2",
	`{"A": 1, "B": -1, "C": 1, "output": []}`:                     "output row has 0",
	`{"name": "a\nb", "A": 1, "B": -1, "C": 1}`:                   "one line",
	`{"A": 1, "B": null, "C": 1}`:                                 "null",
	`{"A": 1, "B": "-0,5", "C": 1}`:                               "not a number",
	`{"A": 1, "B": [-0,5], "C": 1}`:                               "2 entries",
	`{"A": 1, "B": -1e999, "C": 1}`:                               "finite",
	`{"A": [], "B": [], "C": []}`:                                 "order",
	`{"A": [[[1]]], "B": -1, "C": 1}`:                             "not allowed",
	`{"A": 0.9, "B": -1, "C": 1}`:                                 "pole at 1",
	`{"A": [1, 0, 0, 1], "B": [1, 0], "C": [1, 0]}`:               "list of rows",
	`{"A": [[1, 0], [0]], "B": [1, 0], "C": [1, 0]}`:              "square",
	`{"A": [[1, 0], [0, 0]], "B": [[1, 0], [0, 1]], "C": [1, 0]}`: "single row",
}

func TestDecode(t *testing.T) {
	for text, want := range goodFiles {
		method, err := methods.Decode("file", []byte(text))
		if err != nil || !strings.HasSuffix(exactEntries(method), want) {
			t.Errorf("%s: %v; want %s", text, err, want)
		}
	}
	for text, want := range badFiles {
		if _, err := methods.Decode("file", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", text, err, want)
		}
	}
	huge := `{"A": [` + strings.Repeat("0,", 1e5) + `0], "B": 1, "C": 1}`
	if _, err := methods.Decode("file", []byte(huge)); err == nil || !strings.Contains(err.Error(), "too large") {
		t.Errorf("a huge matrix: error %v", err)
	}
}

// FuzzDecode checks that what is read can be saved and read again without change.
func FuzzDecode(f *testing.F) {
	for _, files := range []map[string]string{goodFiles, badFiles} {
		for text := range files {
			f.Add([]byte(text))
		}
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		method, err := methods.Decode("file", text)
		if err != nil || method.System() == nil {
			return
		}
		saved, err := methods.Encode(method)
		if err != nil && strings.Contains(err.Error(), "digits") {
			return
		}
		again, err := methods.Decode("other", saved)
		if err != nil || again.Name() != method.Name() || exactEntries(again) != exactEntries(method) || again.System().Adjustment() != 0 {
			t.Errorf("%s is saved as %s: %v", text, saved, err)
		}
	})
}

func TestSavedEquationsReportTheSamePoint(t *testing.T) {
	const step = "y = x + (x - xp)/2; x, xp = y - grad(y)/10, x"
	setup := methods.Setup{Class: lure.Class{M: 1, L: 10}}
	const query = "[1.5 -0.5]"
	for output, want := range map[string]string{"x": "[1 0]", "xp": "[0 1]", "2*x - xp": "[2 -1]", "x + (x - xp)/2": query, "x - grad(x)/10": query} {
		saved := must(methods.Decode("", must(methods.Encode(must(methods.Parse(step+"; output "+output, setup))))))
		if got := fmt.Sprint(saved.Schedule().Cursor().Next().Output); got != want {
			t.Errorf("the output %s is saved as %s, want %s", output, got, want)
		}
	}
}
