package methods

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/lure"
)

const (
	// fileVersion is the newest. A file is written at the oldest version that has its keys.
	fileVersion   = 2
	maxNameLength = 200
	// maxMatrixText is the length of the largest matrix with the longest entries.
	maxMatrixText = lure.MaxOrder * lure.MaxOrder * (exact.MaxDigits + 100)
)

// Decode reads a method file, which is UTF-8 JSON such as
//
//	{"name": "mine", "A": [[1.5, -0.5], [1, 0]], "B": ["-1/10", 0], "C": [1, 0]}
//
// B and C may be flat, a row or a column, and at order 1 each matrix may be a
// scalar. A JSON number denotes its nearest float64, and a string its exact
// value. Keys may be in any letter case. "name", "description", "version" and a
// zero "D" are optional, and no other key is allowed. A file without a name gets
// the given one. The method reports its next query y = Cξ, or, from version 2 on, the
// point given by a row "output".
//
// From version 2 on, G(z) may take the place of the matrices, highest power first:
//
//	{"numerator": ["-1/10"], "denominator": [1, -1]}
//
// A method that varies in time has "steps" in place of A, B and C:
//
//	{"steps": [{"A": 1, "B": -1.5, "C": 1}, {"A": 1, "B": "-4/3", "C": 1}]}
//
// Each is a [lure.RationalStage], with an optional "output" row and "partial" flag, and
// there may be a "start"; see [lure.NewListedSchedule].
func Decode(name string, data []byte) (Method, error) {
	fields, err := decodeObject(data, "A", "B", "C", "D", "numerator", "denominator", "output", "steps", "start", "name", "description", "version")
	if err != nil {
		return Method{}, err
	}
	if version, ok := fields["version"]; ok {
		if n, err := strconv.ParseFloat(strings.Trim(string(version), `"`), 64); err != nil || n != 1 && n != fileVersion {
			return Method{}, fmt.Errorf("the file has version %.20s: this release reads versions 1 to %d", version, fileVersion)
		}
	}
	if raw, ok := fields["name"]; ok {
		var own string
		if json.Unmarshal(raw, &own) != nil || !validName(own) {
			return Method{}, fmt.Errorf("the name %.40s is not allowed: %s", raw, nameRule)
		}
		name = cmp.Or(strings.TrimSpace(own), name)
	}
	if fields["numerator"] != nil || fields["denominator"] != nil {
		return decodeTransfer(name, fields)
	}
	if fields["steps"] != nil || fields["start"] != nil {
		return decodeSteps(name, fields)
	}
	a, b, c, err := decodeMatrices(fields)
	if err != nil {
		return Method{}, err
	}
	system, err := lure.NewRationalSystem(a, b, c)
	if err != nil {
		return Method{}, err
	}
	return reporting(Custom(name, system), fields)
}

// reporting gives a constant method the file's output row, if there is one.
func reporting(method Method, fields map[string]json.RawMessage) (Method, error) {
	output, err := optionalVector(fields, "output")
	if output != nil && err == nil {
		var schedule *lure.Schedule
		schedule, err = method.system.Reporting(output)
		method.schedule = known(schedule)
	}
	if err != nil {
		return Method{}, err
	}
	_, _, c := method.system.Rational()
	method.output = output
	switch {
	case output == nil:
	case sameRow(output, firstState(len(c))):
		method.point = iteratePoint
	case !sameRow(output, c):
		method.point = outputPoint
	}
	return method, nil
}

// firstState returns the row (1, 0, …, 0).
func firstState(order int) []*big.Rat {
	row := make([]exact.Number, order)
	row[0] = exact.One()
	return exact.Rats(row)
}

func sameRow(x, y []*big.Rat) bool {
	return slices.EqualFunc(x, y, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 })
}

var nameRule = fmt.Sprintf("it must be one line of text, of at most %d characters", maxNameLength)

func validName(name string) bool {
	return utf8.ValidString(name) && utf8.RuneCountInString(name) <= maxNameLength && !strings.ContainsFunc(name, unicode.IsControl)
}

// decodeObject returns the fields of a JSON object under the given spelling of
// their keys. encoding/json alone would let the last of two equal keys win.
func decodeObject(data []byte, keys ...string) (map[string]json.RawMessage, error) {
	const shape = `write {"A": [[…], …], "B": […], "C": […]}, or a list of those under "steps"`
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, errors.New("the file is empty: " + shape)
	}
	if syntax := new(*json.SyntaxError); errors.As(json.Unmarshal(data, new(struct{})), syntax) {
		at := max(int((*syntax).Offset)-1, 0)
		near, _, _ := bytes.Cut(data[at:], []byte("\n"))
		return nil, fmt.Errorf("line %d is not JSON at %.20q (%w): %s, with fractions in quotes", 1+bytes.Count(data[:at], []byte("\n")), near, *syntax, shape)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	if token, err := decoder.Token(); err != nil || token != json.Delim('{') {
		return nil, errors.New("the JSON is not an object: " + shape)
	}
	fields := make(map[string]json.RawMessage)
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		typed, _ := token.(string)
		i := slices.IndexFunc(keys, func(key string) bool { return strings.EqualFold(key, strings.TrimSpace(typed)) })
		if i < 0 {
			return nil, fmt.Errorf("unknown key %.40q: the keys are %s", typed, strings.Join(keys, ", "))
		}
		if _, repeated := fields[keys[i]]; repeated {
			return nil, fmt.Errorf("the key %q appears twice: give it once", keys[i])
		}
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return nil, err
		}
		fields[keys[i]] = raw
	}
	return fields, nil
}

func decodeMatrices(fields map[string]json.RawMessage) (a [][]*big.Rat, b, c []*big.Rat, err error) {
	a, err = decodeMatrix("A", fields["A"])
	if err != nil {
		return nil, nil, nil, err
	}
	if len(a) == 1 && len(a[0]) > 1 {
		return nil, nil, nil, fmt.Errorf("matrix A is 1×%d: it must be square, written as a list of rows such as [[1, 0.5], [0, 0.5]]", len(a[0]))
	}
	b, err = decodeVector("B", fields["B"])
	if err != nil {
		return nil, nil, nil, err
	}
	c, err = decodeVector("C", fields["C"])
	if err != nil {
		return nil, nil, nil, err
	}
	if raw, ok := fields["D"]; ok {
		if d, err := decodeVector("D", raw); err != nil || len(d) != 1 || d[0].Sign() != 0 {
			return nil, nil, nil, fmt.Errorf("D is %.40s: it must be 0 or absent, since y cannot depend on the gradient taken at y", raw)
		}
	}
	return a, b, c, nil
}

func decodeVector(key string, raw json.RawMessage) ([]*big.Rat, error) {
	rows, err := decodeMatrix(key, raw)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		if len(rows) > 1 && len(row) != 1 {
			return nil, fmt.Errorf("%s has %d rows, one of them with %d entries: it must be a single row or a single column", key, len(rows), len(row))
		}
	}
	return slices.Concat(rows...), nil
}

// decodeMatrix reads a list of rows, a flat list as one row, or a scalar.
func decodeMatrix(key string, raw json.RawMessage) ([][]*big.Rat, error) {
	if raw == nil {
		return nil, fmt.Errorf("the key %q is missing: a method needs A, B and C", key)
	}
	if len(raw) > maxMatrixText || bytes.Count(raw, []byte(",")) > 4*lure.MaxOrder*lure.MaxOrder {
		return nil, fmt.Errorf("%s is too large: the order must lie between 1 and %d", key, lure.MaxOrder)
	}
	rows := elements(raw)
	if len(rows) > 0 && rows[0][0] != '[' {
		rows = []json.RawMessage{raw}
	}
	if len(rows) > 1 && len(elements(rows[0])) > 0 && elements(rows[0])[0][0] == '[' {
		return nil, fmt.Errorf("%s is a list of matrices: for a method that varies in time, %s", key, stepsShape)
	}
	matrix := make([][]*big.Rat, len(rows))
	for i, row := range rows {
		for j, text := range elements(row) {
			entry, err := decodeEntry(text)
			if err != nil {
				return nil, fmt.Errorf("%s, row %d, entry %d: %w", key, i+1, j+1, err)
			}
			matrix[i] = append(matrix[i], entry)
		}
	}
	return matrix, nil
}

// elements returns the elements of a JSON list, or any other value by itself.
func elements(raw json.RawMessage) []json.RawMessage {
	var list []json.RawMessage
	if raw[0] != '[' || json.Unmarshal(raw, &list) != nil {
		return []json.RawMessage{raw}
	}
	return list
}

func decodeEntry(raw json.RawMessage) (*big.Rat, error) {
	var text string
	if raw[0] == '"' && json.Unmarshal(raw, &text) == nil {
		x, err := exact.Parse(strings.TrimSpace(input.PlainMinus(text)))
		return x.Rat(), err
	}
	x, err := strconv.ParseFloat(string(raw), 64)
	if err != nil {
		return nil, fmt.Errorf(`%.40s is not allowed: write a finite number, or a fraction in quotes such as "1/3"`, raw)
	}
	return new(big.Rat).SetFloat64(x), nil
}

// Encode returns the file from which [Decode] rebuilds exactly the method's name,
// its system and the point that it reports. Where equations report a point that is no fixed row
// on the states of that system, the file reports the next query: only [Method.Equations] keeps it.
func Encode(method Method) ([]byte, error) {
	if method.System() == nil {
		return nil, fmt.Errorf("%s has no constant system (A, B, C) to save", method.Name())
	}
	if !validName(method.Name()) {
		return nil, fmt.Errorf("the name %.40q is not allowed: %s", method.Name(), nameRule)
	}
	name, err := json.Marshal(method.Name())
	if err != nil {
		return nil, err
	}
	a, b, c := method.System().Rational()
	output := method.outputRow()
	var rows []string
	for _, row := range append(a, b, c, output) {
		text, err := encodeRow(row)
		if err != nil {
			return nil, err
		}
		rows = append(rows, text)
	}
	const layout = "{\n  \"version\": %d,\n  \"name\": %s,\n  \"A\": [%s],\n  \"B\": %s,\n  \"C\": %s%s\n}\n"
	n, version, more := len(b), 1, ""
	if output != nil && !sameRow(output, c) {
		version, more = 2, ",\n  \"output\": "+rows[n+2]
	}
	return fmt.Appendf(nil, layout, version, name, strings.Join(rows[:n], ",\n        "), rows[n], rows[n+1], more), nil
}

// outputRow returns the weights of the reported point on the states of the system. It is nil
// for the query, and if there are none.
func (m Method) outputRow() []*big.Rat {
	order := m.system.Order()
	switch {
	case m.typed == nil && m.output == nil && m.point != queryPoint:
		return firstState(order)
	case m.typed == nil:
		return m.output
	}
	run, err := m.typed.Iteration(context.Background(), m.typed.Terms).Run(1)
	if err != nil || m.typed.Varies || m.system.Reduction() != nil || len(run.Output.Terms) > 0 {
		return nil
	}
	row := exact.FromRats(run.Output.A[0])
	if !exact.AllZero(row[order:]) {
		return nil
	}
	return exact.Rats(row[:order])
}

func encodeRow(row []*big.Rat) (string, error) {
	entries := make([]string, len(row))
	for i, entry := range row {
		if x, isExact := entry.Float64(); isExact {
			entries[i] = decimal(x)
			continue
		}
		fraction := entry.RatString()
		if len(fraction) > exact.MaxDigits {
			return "", fmt.Errorf("an entry needs %d digits: a method file holds at most %d", len(fraction), exact.MaxDigits)
		}
		entries[i] = `"` + fraction + `"`
	}
	return "[" + strings.Join(entries, ", ") + "]", nil
}
