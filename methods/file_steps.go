package methods

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/lure"
)

// maxFileStages is the largest length of "steps" in a method file.
const maxFileStages = 100_000

const stepsShape = `write "steps": [{"A": [[…], …], "B": […], "C": […]}, …]`

// decodeSteps reads the fields of a file that varies in time.
func decodeSteps(name string, fields map[string]json.RawMessage) (Method, error) {
	stages, err := decodeStages(fields)
	if err != nil {
		return Method{}, err
	}
	start, err := optionalVector(fields, "start")
	if err != nil {
		return Method{}, err
	}
	schedule, err := lure.NewRationalSchedule(start, stages)
	if err != nil {
		return Method{}, err
	}
	method := CustomSchedule(name, schedule)
	if !slices.ContainsFunc(stages, func(s lure.RationalStage) bool { return s.Output != nil }) {
		method.point = queryPoint
	}
	return method, nil
}

func decodeStages(fields map[string]json.RawMessage) ([]lure.RationalStage, error) {
	raw := fields["steps"]
	if raw == nil {
		return nil, errors.New(`the key "start" goes with "steps" only: a constant method starts at its fixed point`)
	}
	for _, key := range []string{"A", "B", "C", "D", "output"} {
		if fields[key] != nil {
			return nil, fmt.Errorf(`the file has both "steps" and %q: give A, B, C and the output row either once, or in each of the steps`, key)
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(raw))
	if token, err := decoder.Token(); err != nil || token != json.Delim('[') {
		return nil, fmt.Errorf(`"steps" is %.20s, not a list: %s`, raw, stepsShape)
	}
	var stages []lure.RationalStage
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
	return stages, nil
}

func decodeStage(text json.RawMessage) (stage lure.RationalStage, err error) {
	fields, err := decodeObject(text, "A", "B", "C", "D", "output", "partial")
	if err != nil {
		return stage, err
	}
	stage.A, stage.B, stage.C, err = decodeMatrices(fields)
	if err != nil {
		return stage, err
	}
	if raw, ok := fields["partial"]; ok {
		if stage.Partial = string(raw) == "true"; !stage.Partial && string(raw) != "false" {
			return stage, fmt.Errorf(`"partial" is %.20s: it must be true or false`, raw)
		}
	}
	stage.Output, err = optionalVector(fields, "output")
	return stage, err
}

// optionalVector returns nil only if the key is absent.
func optionalVector(fields map[string]json.RawMessage, key string) ([]*big.Rat, error) {
	if fields[key] == nil {
		return nil, nil
	}
	vector, err := decodeVector(key, fields[key])
	return append([]*big.Rat{}, vector...), err
}
