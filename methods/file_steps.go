package methods

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"

	"github.com/lureopt/lureopt/lure"
)

// maxFileStages is the largest length of "steps" in a method file.
const maxFileStages = 100_000

const stepsShape = `write "steps": [{"A": [[…], …], "B": […], "C": […]}, …]`

// decodeSchedule reads the fields of a file that varies in time.
func decodeSchedule(fields map[string]json.RawMessage) (*lure.Schedule, error) {
	raw := fields["steps"]
	if raw == nil {
		return nil, errors.New(`the key "start" goes with "steps" only: a constant method starts at its fixed point`)
	}
	for _, key := range []string{"A", "B", "C", "D"} {
		if fields[key] != nil {
			return nil, fmt.Errorf(`the file has both "steps" and %q: give A, B and C either once, or in each of the steps`, key)
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(raw))
	if token, err := decoder.Token(); err != nil || token != json.Delim('[') {
		return nil, fmt.Errorf(`"steps" is %.20s, not a list: %s`, raw, stepsShape)
	}
	var stages []lure.Stage
	for decoder.More() {
		if len(stages) == maxFileStages {
			return nil, fmt.Errorf(`"steps" is too long: it may have %d stages`, maxFileStages)
		}
		var text json.RawMessage
		if err := decoder.Decode(&text); err != nil {
			return nil, err
		}
		stage, err := decodeStage(text)
		if err != nil {
			return nil, fmt.Errorf("stage %d: %w", len(stages)+1, err)
		}
		stages = append(stages, stage)
	}
	start, err := optionalVector(fields, "start")
	if err != nil {
		return nil, err
	}
	return lure.NewListedSchedule(start, stages)
}

func decodeStage(text json.RawMessage) (stage lure.Stage, err error) {
	fields, err := decodeObject(text, "A", "B", "C", "D", "output", "partial")
	if err != nil {
		return stage, err
	}
	a, b, c, err := decodeMatrices(fields)
	if err != nil {
		return stage, err
	}
	for i, row := range a {
		if len(row) != len(a) {
			return stage, fmt.Errorf("row %d of A has %d entries: with %d rows it must have %[3]d", i+1, len(row), len(a))
		}
		stage.A = append(stage.A, roundedEntries(row)...)
	}
	if raw, ok := fields["partial"]; ok {
		if stage.Partial = string(raw) == "true"; !stage.Partial && string(raw) != "false" {
			return stage, fmt.Errorf(`"partial" is %.20s: it must be true or false`, raw)
		}
	}
	stage.B, stage.C = roundedEntries(b), roundedEntries(c)
	stage.Output, err = optionalVector(fields, "output")
	return stage, err
}

// optionalVector returns nil if the key is absent.
func optionalVector(fields map[string]json.RawMessage, key string) ([]float64, error) {
	if fields[key] == nil {
		return nil, nil
	}
	vector, err := decodeVector(key, fields[key])
	return roundedEntries(vector), err
}

func roundedEntries(entries []*big.Rat) []float64 {
	values := make([]float64, len(entries))
	for i, entry := range entries {
		values[i], _ = entry.Float64()
	}
	return values
}
