package jsonform_test

import (
	"math"
	"testing"

	"github.com/lureopt/lureopt/internal/jsonform"
)

func TestJoinedObjectsKeepTheirKeysAndTheirText(t *testing.T) {
	type object = map[string]any
	a, b := object{"a": "x <= 1 & y"}, object{"b": jsonform.Float(math.Inf(1))}
	for want, pair := range map[string][2]object{
		`{"a":"x <= 1 & y","b":null}`: {a, b}, `{"a":"x <= 1 & y"}`: {a, {}}, `{"b":null}`: {{}, b}, `{}`: {{}, {}},
	} {
		if got, err := jsonform.Marshal(jsonform.Join(pair[0], pair[1])); string(got) != want || err != nil {
			t.Errorf("%s, %v; want %s", got, err, want)
		}
	}
}
