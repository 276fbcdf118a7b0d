package input

import (
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

func TestParseSpecAs(t *testing.T) {
	forms := []Form{{Name: "none"}, {Name: "relative", Required: []string{"delta"}, Optional: []string{"direction", "size"}}}
	s := testenv.Must(ParseSpecAs("-noise", "Relative:delta=1/4,DIRECTION=Along", forms))
	delta, _ := s.Number("delta", 0)
	direction, _ := s.Word("direction", "random", "along", "random")
	size, _ := s.Int("size", 7, 1, 10)
	if delta != 0.25 || direction != "along" || size != 7 {
		t.Errorf("read %v, %v, %v", delta, direction, size)
	}
	for text, want := range map[string]string{"relativ": `did you mean "relative"`, "relative": "needs delta", "none:a=1": "takes none", "relative:d=1": "it takes delta"} {
		if _, err := ParseSpecAs("-noise", text, forms); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
}
