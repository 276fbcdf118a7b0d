package input

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the name that word most likely stands for. names is not empty.
func Nearest(word string, names []string) string {
	word = fmt.Sprintf("%.40s", strings.ToLower(word))
	distance := func(name string) float64 {
		name = strings.ToLower(name)
		share := float64(levenshtein.ComputeDistance(word, name)) / float64(max(len(word), len(name)))
		if strings.HasPrefix(name, word) { // an abbreviation
			return share / 4
		}
		return share
	}
	best := names[0]
	for _, name := range names {
		if distance(name) < distance(best) {
			best = name
		}
	}
	return best
}
