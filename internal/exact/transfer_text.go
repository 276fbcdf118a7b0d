package exact

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// String returns G in powers of z, rounded, with a monic denominator.
func (g Transfer) String() string {
	text := func(p Polynomial) string {
		var terms []string
		for power, c := range slices.Backward(p.InZ()) {
			if c.IsZero() {
				continue
			}
			term := fmt.Sprintf("%.12g", c.Over(g.Denominator[len(g.Denominator)-1]))
			if power > 0 && (term == "1" || term == "-1") {
				term = strings.TrimSuffix(term, "1")
			}
			terms = append(terms, term+[...]string{"", "z", fmt.Sprintf("z^%d", power)}[min(power, 2)])
		}
		return "(" + cmp.Or(strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- "), "0") + ")"
	}
	return text(g.Numerator) + "/" + text(g.Denominator)
}
