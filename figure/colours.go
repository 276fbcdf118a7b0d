package figure

import (
	"hash/crc32"
	"image/color"
	"maps"
	"slices"
)

// maxShades is the number of shades of one colour that can be told apart.
const maxShades = 4

// methodColours returns the colour of each series that shows a method, by its name.
//
// A built-in method has its own colour, and any other the one that its name picks,
// unless another has picked it too. Several settings of one method get shades of its colour, in the
// order of their names. More than can be told apart so are left to the palette.
func methodColours(series []Series) map[string]color.NRGBA {
	names, bases, taken := map[string][]string{}, map[string]color.NRGBA{}, map[color.NRGBA]bool{}
	for _, s := range series {
		family, builtIn := s.family()
		if family != "" && s.Name != "" && !slices.Contains(names[family], s.Name) {
			names[family] = append(names[family], s.Name)
		}
		if builtIn != nil {
			bases[family], taken[builtIn.colour] = builtIn.colour, true
		}
	}
	colours := map[string]color.NRGBA{}
	for _, family := range slices.Sorted(maps.Keys(names)) {
		base, builtIn := bases[family]
		if !builtIn {
			first := int(crc32.ChecksumIEEE([]byte(family)) % uint32(len(userPalette)))
			base = firstFree(slices.Concat(userPalette[first:], userPalette[:first], methodPalette), taken)
			taken[base] = true
		}
		shades := [maxShades]color.NRGBA{base, blend(base, black, 0.5), blend(base, white, 0.45), blend(base, black, 0.8)}
		if slices.Sort(names[family]); len(names[family]) <= maxShades {
			for i, name := range names[family] {
				colours[name] = shades[i]
			}
		}
	}
	return colours
}

// firstFree returns the first colour that is not taken, or else the first.
func firstFree(colours []color.NRGBA, taken map[color.NRGBA]bool) color.NRGBA {
	return colours[max(slices.IndexFunc(colours, func(c color.NRGBA) bool { return !taken[c] }), 0)]
}

// styleCycle hands out styles by name, so that a name looks the same in every
// panel of a page and one legend serves them all.
type styleCycle struct {
	series, companions, references, marks numbering
	// byMarkers says that dashes stand for companions, and series must differ by markers.
	byMarkers bool

	methods map[string]color.NRGBA
	others  numbering     // the series that have no colour in methods
	free    []color.NRGBA // the palette for those
}

// newStyleCycle takes the series of all the panels.
func newStyleCycle(series []Series) *styleCycle {
	s := &styleCycle{series: numbering{}, companions: numbering{}, references: numbering{}, marks: numbering{}, others: numbering{}}
	s.byMarkers = slices.ContainsFunc(series, func(s Series) bool { return len(s.Companions) > 0 })
	s.methods, s.free = methodColours(series), palette
	if len(s.methods) > 0 {
		taken := slices.Collect(maps.Values(s.methods))
		s.free = slices.DeleteFunc(slices.Concat([]color.NRGBA{black}, methodPalette), func(c color.NRGBA) bool { return c != black && slices.Contains(taken, c) })
	}
	return s
}

func (s *styleCycle) colourOf(name string) color.NRGBA {
	if colour, isMethod := s.methods[name]; isMethod {
		return colour
	}
	return cycle(s.free, s.others.number(name))
}

// numbering numbers names in the order of their first appearance.
type numbering map[string]int

func (n numbering) number(name string) int {
	if _, seen := n[name]; !seen {
		n[name] = len(n)
	}
	return n[name]
}
