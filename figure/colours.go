package figure

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"image/color"
	"maps"
	"math"
	"slices"
	"strings"
)

// methodColours returns the colour of each series that shows a method, by its name.
//
// A built-in method has its own colour, and any other the one that its name picks,
// unless another has picked it too. Several settings of one method get shades of its colour.
// More than can be told apart so are left to the palette.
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
		if len(names[family]) <= maxShades {
			maps.Copy(colours, assignShades(base, names[family]))
		}
	}
	return colours
}

// The shades of a method's colour, in the order in which they are handed out.
const (
	plainShade = iota
	darkShade
	lightShade
	darkestShade
	maxShades // no more can be told apart
)

// ownShade returns the shade that a series has in any company, unless another with the same
// shade is nearer to it. The thirds of ν's range are light, plain and dark, and the best ν is darkest.
func ownShade(name string) (shade int, distance float64) {
	_, setting, _ := strings.Cut(strings.ReplaceAll(name, "≈", "="), ", ")
	if strings.HasPrefix(setting, "best ") {
		return darkestShade, 0
	}
	var nu float64
	if _, err := fmt.Sscanf(setting, "ν = %g", &nu); err != nil || !(nu >= 0 && nu <= 1) {
		return plainShade, 0
	}
	third := min(int(3*nu), 2)
	return []int{lightShade, plainShade, darkShade}[third], math.Abs(3*nu - float64(third) - 0.5)
}

func shadesOf(base color.NRGBA) []color.NRGBA {
	return []color.NRGBA{
		plainShade: base, darkShade: blend(base, black, 0.45), lightShade: blend(base, white, 0.4), darkestShade: blend(base, black, 0.8),
	}
}

// assignShades gives the settings of one method their own shades, and the rest to those that lost theirs.
func assignShades(base color.NRGBA, names []string) map[string]color.NRGBA {
	shades := shadesOf(base)
	slices.SortFunc(names, func(a, b string) int {
		_, first := ownShade(a)
		_, second := ownShade(b)
		return cmp.Or(cmp.Compare(first, second), cmp.Compare(a, b))
	})
	colours, taken := map[string]color.NRGBA{}, map[color.NRGBA]bool{}
	var displaced []string
	for _, name := range names {
		if shade, _ := ownShade(name); taken[shades[shade]] {
			displaced = append(displaced, name)
		} else {
			colours[name], taken[shades[shade]] = shades[shade], true
		}
	}
	for _, name := range displaced {
		colours[name] = firstFree(shades, taken)
		taken[colours[name]] = true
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
	s.byMarkers = slices.ContainsFunc(series, func(s Series) bool { return len(s.Companions) > 0 && !s.isHorizon() })
	s.methods, s.free = methodColours(series), palette
	if len(s.methods) > 0 {
		s.free = freeColours(slices.Collect(maps.Values(s.methods)))
	}
	return s
}

// freeColours returns the colours of which no shade is taken, after black. Black comes last
// if a darkest shade is taken, which looks much like it.
func freeColours(taken []color.NRGBA) []color.NRGBA {
	isTaken := func(c color.NRGBA) bool { return slices.Contains(taken, c) }
	free := slices.DeleteFunc(slices.Clone(methodPalette), func(c color.NRGBA) bool { return slices.ContainsFunc(shadesOf(c), isTaken) })
	if slices.ContainsFunc(methodPalette, func(c color.NRGBA) bool { return isTaken(shadesOf(c)[darkestShade]) }) {
		return append(free, black)
	}
	return slices.Insert(free, 0, black)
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
