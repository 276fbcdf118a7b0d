package methods_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/methods"
)

// goodSchedules maps a file to its start, and to A, B, C, the output row and Partial of each stage.
var goodSchedules = map[string]string{
	`{"steps": [{"A": 1, "B": -1.5, "C": 1}, {"a": [[1]], "b": ["-1/4"], "c": [1], "D": 0}]}`: "[1]; [1] [-1.5] [1] [1] false; [1] [-0.25] [1] [1] false",
	`{"Steps": [{"A": [[1.5, -0.5], [1, 0]], "B": [[-1], [0]], "C": [2, -1]}], "name": "m"}`:  "[1 1]; [1.5 -0.5 1 0] [-1 0] [2 -1] [2 -1] false",
	`{"start": [1, 0], "steps": [{"A": [[1, 0], [0, 0]], "B": [0, -1], "C": [1, 0], "partial": true},
	  {"A": [[1, 0], [0, 0]], "B": [-1, 0], "C": [1, 1], "output": [1, 0], "partial": false}]}`: "[1 0]; [1 0 0 0] [0 -1] [1 0] [1 1] true; [1 0 0 0] [-1 0] [1 1] [1 0] false",
}

var badSchedules = map[string]string{
	`{"steps": []}`:   "empty",
	`{"steps": 10}`:   "not a list",
	`{"steps": null}`: "not a list",
	`{"steps": [1]}`:  "stage 1: the JSON is not an object",
	`{"steps": [{"A": 1, "B": -1, "C": 1}], "A": 1}`:                                            `both "steps" and "A"`,
	`{"A": 1, "B": -1, "C": 1, "start": 1}`:                                                     `goes with "steps"`,
	`{"steps": [{"A": 1, "B": -1, "C": 1}, {"A": 1, "B": -1}]}`:                                 `stage 2: the key "C" is missing`,
	`{"steps": [{"A": 1, "B": -1, "C": 1, "step": 2}]}`:                                         `unknown key "step"`,
	`{"steps": [{"A": 1, "B": "1e999", "C": 1}]}`:                                               "stage 1",
	`{"steps": [{"A": [[1, 0, 0], [1]], "B": [1, 0], "C": [1, 0]}]}`:                            "row 1 of A has 3",
	`{"steps": [{"A": 1, "B": -1, "C": 1, "output": []}]}`:                                      "output row has 0",
	`{"steps": [{"A": 1, "B": -1, "C": 1, "partial": 1}]}`:                                      "true or false",
	`{"steps": [{"A": 1, "B": -1, "C": 1, "partial": true}]}`:                                   "last stage is partial",
	`{"steps": [{"A": 0.9, "B": -1, "C": 1}], "start": 1}`:                                      "keep it at x*",
	`{"steps": [{"A": 1, "B": -1, "C": 1}], "start": [1, 0]}`:                                   "start has 2",
	`{"steps": [{"A": 1, "B": -1, "C": 1}, {"A": [[1, 0], [0, 1]], "B": [1, 0], "C": [1, 0]}]}`: "stage 2",
	`[{"A": 1, "B": -1, "C": 1}]`:                                                               `"steps"`,
	`{"A": [[[1]], [[1]]], "B": [[-1], [-1]], "C": [[1], [1]]}`:                                 `"steps"`,
}

func TestDecodeSteps(t *testing.T) {
	for text, want := range goodSchedules {
		method, err := methods.Decode("file", []byte(text))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		stages, err := method.Schedule().Stages(method.Schedule().Steps())
		got := fmt.Sprint(method.Schedule().Start())
		for _, s := range stages {
			got += fmt.Sprint("; ", s.A, s.B, s.C, s.Output, s.Partial)
		}
		if err != nil || got != want || method.System() != nil || !method.Linear() {
			t.Errorf("%s: %s, %v; want %s", text, got, err, want)
		}
	}
	for text, want := range badSchedules {
		if _, err := methods.Decode("file", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", text, err, want)
		}
	}
}

// FuzzDecodeSteps checks that every list of steps that is read can be taken to its end.
func FuzzDecodeSteps(f *testing.F) {
	for _, files := range []map[string]string{goodSchedules, badSchedules} {
		for text := range files {
			f.Add([]byte(text))
		}
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		method, err := methods.Decode("file", text)
		if err != nil || method.System() != nil {
			return
		}
		if _, err := method.Schedule().Stages(method.Schedule().Steps()); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	})
}
