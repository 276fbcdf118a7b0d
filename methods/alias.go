package methods

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

// aliases returns the other names by which people know a method of the catalogue.
func aliases(name string) []string {
	return map[string][]string{
		"gm":                {"gd", "gradient", "gradient-descent"},
		"hb":                {"heavy-ball"},
		"fgm":               {"nesterov", "nag", "fast-gradient"},
		"tmm":               {"triple-momentum"},
		"rmm":               {"robust-momentum"},
		"douglas-rachford":  {"drs"},
		"optimistic":        {"ogda"},
		"proximal-gradient": {"ista", "forward-backward"},
	}[name]
}

// canonicalName returns the name of the entry that has the given name or alias, whatever its
// letter case, hyphens and underscores. It returns any other name as it is.
func canonicalName(name string) string {
	if slices.ContainsFunc(catalogue(), func(e Entry) bool { return e.Name == name }) {
		return name
	}
	bare := strings.NewReplacer("-", "", "_", "", " ", "").Replace
	spells := func(other string) bool { return strings.EqualFold(bare(other), bare(name)) }
	for _, entry := range catalogue() {
		if spells(entry.Name) || slices.ContainsFunc(entry.Aliases, spells) {
			return entry.Name
		}
	}
	return name
}

// unknownMethod suggests a name that is close. The file, if there is one, comes first.
func unknownMethod(name string, file string) error {
	var names, others []string
	for _, entry := range catalogue() {
		names, others = append(names, entry.Name), append(others, entry.Aliases...)
	}
	hint := input.DidYouMean(name, slices.Concat(names, others))
	if file != "" {
		hint = fmt.Sprintf(" (did you mean the file %.60q?)", file)
	}
	return fmt.Errorf("unknown method %.40q%s: the methods are %s", name, hint, strings.Join(names, ", "))
}
