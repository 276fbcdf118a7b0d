// Package jsonform writes the JSON of results, alike for the library and the commands.
package jsonform

import (
	"bytes"
	"encoding/json"
	"math"
)

// Float is a number that JSON holds as null unless it is finite.
type Float float64

// Null returns the Float that has no value.
func Null() Float { return Float(math.NaN()) }

// MarshalJSON writes the shortest decimal that reads back to x, or null.
func (x Float) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x))
}

// Marshal is json.Marshal that leaves the < and & of a formula as they are.
func Marshal[T any](value T) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSpace(text.Bytes()), err
}

// Joined is one object with the keys of two.
type Joined[First, Second any] struct {
	First  First
	Second Second
}

// Join returns the object with the keys of both, which must differ.
func Join[First, Second any](first First, second Second) Joined[First, Second] {
	return Joined[First, Second]{first, second}
}

// MarshalJSON writes the keys of the first object, and then those of the second.
func (j Joined[First, Second]) MarshalJSON() ([]byte, error) {
	const empty = "{}"
	first, err := Marshal(j.First)
	if err != nil {
		return nil, err
	}
	second, err := Marshal(j.Second)
	switch {
	case err != nil || string(first) == empty:
		return second, err
	case string(second) == empty:
		return first, nil
	}
	first[len(first)-1] = ','
	return append(first, second[1:]...), nil
}
