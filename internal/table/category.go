package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/slice"
)

// A category is coded by an indicator, 0 or 1, for each of its levels but the first. One
// for every level would make the centred columns dependent, and so m = 0.
type category struct {
	levels []string       // each as it was first typed
	place  map[string]int // of the level of each cell
}

func (c *category) add(cell string) {
	if _, seen := c.place[cell]; !seen {
		c.place[cell], c.levels = 0, append(c.levels, cell)
	}
}

// order merges the spellings of a level, and sorts the levels as classes are sorted, so
// that FALSE is 0 and the order of the rows does not matter.
func (c *category) order() {
	key := make(map[string]string, len(c.levels))
	for _, cell := range c.levels {
		key[cell] = levelOf(cell)
		if cell == "+" {
			key[cell] = "-+"
		}
	}
	slices.SortStableFunc(c.levels, func(a, b string) int { return cmp.Compare(key[a], key[b]) })
	var merged []string
	for _, cell := range c.levels {
		if len(merged) == 0 || key[cell] != key[merged[len(merged)-1]] {
			merged = append(merged, cell)
		}
		c.place[cell] = len(merged) - 1
	}
	c.levels = merged
}

// indicated returns the levels that have an indicator.
func (c *category) indicated() []string { return c.levels[min(1, len(c.levels)):] }

func (c *category) appendIndicators(entries []float64, cell string) []float64 {
	first := len(entries)
	entries = append(entries, make([]float64, len(c.indicated()))...)
	if place := c.place[cell]; place > 0 {
		entries[first+place-1] = 1
	}
	return entries
}

func (c *category) note() string {
	const shown = 6
	switch len(c.levels) {
	case 0, 1:
		return "has one value and is left out of the features"
	case 2:
		return fmt.Sprintf("is a category, coded as 0 for %.20q and 1 for %.20q", c.levels[0], c.levels[1])
	}
	names := slice.Map(c.levels[1:min(len(c.levels), shown+1)], func(level string) string { return fmt.Sprintf("%.20q", level) })
	if len(c.levels) > shown+1 {
		names = append(names, "…")
	}
	return fmt.Sprintf("is a category, coded as %d indicators (%s), which are all 0 for %.20q", len(c.levels)-1, strings.Join(names, ", "), c.levels[0])
}
