package methods

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/lureopt/lureopt/lure"
)

// Entry describes one method of the catalogue.
type Entry struct {
	Name    string
	Keys    []string // the settings that it accepts
	Summary string
	Source  string
	build   func(Setup, settings) (Method, error)
}

// Setup is what a method of the catalogue is tuned for.
type Setup struct {
	Class lure.Class
}

// Setting is one key=value of a method's spec.
type Setting struct {
	Key   string
	Value float64
}

// Catalogue returns the built-in methods.
func Catalogue() []Entry {
	const tradeOff = "Van Scoy and Lessard, The speed-robustness trade-off for first-order methods with additive gradient noise"
	return []Entry{
		{"gm", []string{"alpha"}, "gradient method, step alpha (default 1/L)", "Cauchy 1847", buildGradient},
		{"gm-fast", nil, "gradient method, step 2/(L+m)", "Polyak 1987", fromClass(GradientFast)},
		{"hb", nil, "heavy ball, tuned for quadratics", "Polyak 1964", fromClass(HeavyBall)},
		{"fgm", nil, "fast gradient method", "Nesterov 2004", fromClass(FastGradient)},
		{"tmm", nil, "triple momentum method", "Van Scoy, Freeman and Lynch 2018", fromClass(TripleMomentum)},
		{"rmm", []string{"nu", "rho"}, "robust momentum method, from its margin nu or its rate rho", "Cyrus, Hu, Van Scoy and Lessard 2018", buildRobustMomentum},
		{"ram", []string{"rho"}, "robust accelerated method with rate rho", tradeOff, fromRate(RobustAccelerated)},
		{"rhb", []string{"rho"}, "robust heavy ball, with rate rho on quadratics", tradeOff, fromRate(RobustHeavyBall)},
		{"momentum", []string{"alpha", "beta", "gamma"}, "any member of the momentum family (beta and gamma default to 0)", "Lessard, Recht and Packard 2016", buildMomentum},
	}
}

// Lookup returns the entry with the given name, in any letter case, if it accepts
// all the given keys. The error for an unknown name suggests the nearest.
func Lookup(name string, keys ...string) (Entry, error) {
	catalogue := Catalogue()
	index := slices.IndexFunc(catalogue, func(e Entry) bool { return strings.EqualFold(e.Name, name) })
	if index < 0 {
		names := make([]string, len(catalogue))
		for i, entry := range catalogue {
			names[i] = entry.Name
		}
		return Entry{}, fmt.Errorf("unknown method %.40q: did you mean %q? The methods are %s", name, nearest(name, names), strings.Join(names, ", "))
	}
	entry := catalogue[index]
	for i, key := range keys {
		matches := func(other string) bool { return strings.EqualFold(other, key) }
		switch {
		case len(entry.Keys) == 0:
			return Entry{}, fmt.Errorf("%s has no setting %.40q: it takes none", entry.Name, key)
		case !slices.ContainsFunc(entry.Keys, matches):
			return Entry{}, fmt.Errorf("%s has no setting %.40q: it takes %s", entry.Name, key, strings.Join(entry.Keys, ", "))
		case slices.ContainsFunc(keys[:i], matches):
			return Entry{}, fmt.Errorf("%s has %s set twice: give it once", entry.Name, key)
		}
	}
	return entry, nil
}

func nearest(name string, names []string) string {
	name = fmt.Sprintf("%.40s", strings.ToLower(name))
	return slices.MinFunc(names, func(a, b string) int {
		return levenshtein.ComputeDistance(name, a) - levenshtein.ComputeDistance(name, b)
	})
}

// New returns the method of the catalogue with the given name and settings.
func New(name string, setup Setup, given ...Setting) (Method, error) {
	keys := make([]string, len(given))
	for i, setting := range given {
		keys[i] = setting.Key
	}
	entry, err := Lookup(name, keys...)
	if err != nil {
		return Method{}, err
	}
	method, err := entry.build(setup, given)
	if err != nil {
		return Method{}, fmt.Errorf("%s: %w", entry.Name, err)
	}
	return method, nil
}

type settings []Setting

func (s settings) get(key string) (value float64, ok bool) {
	for _, setting := range s {
		if strings.EqualFold(setting.Key, key) {
			return setting.Value, true
		}
	}
	return 0, false
}

func (s settings) or(key string, fallback float64) float64 {
	if value, ok := s.get(key); ok {
		return value
	}
	return fallback
}

func fromClass(build func(lure.Class) (Method, error)) func(Setup, settings) (Method, error) {
	return func(setup Setup, _ settings) (Method, error) { return build(setup.Class) }
}

func fromRate(build func(lure.Class, float64) (Method, error)) func(Setup, settings) (Method, error) {
	return func(setup Setup, given settings) (Method, error) {
		rho, ok := given.get("rho")
		if !ok {
			return Method{}, errors.New("the rate is missing: add it, as in :rho=0.95")
		}
		return build(setup.Class, rho)
	}
}

func buildGradient(setup Setup, given settings) (Method, error) {
	if alpha, ok := given.get("alpha"); ok {
		return GradientWithStep(setup.Class, alpha)
	}
	return Gradient(setup.Class)
}

func buildRobustMomentum(setup Setup, given settings) (Method, error) {
	if len(given) != 1 {
		return Method{}, errors.New("give exactly one of nu and rho, as in rmm:nu=0.5")
	}
	if rho, ok := given.get("rho"); ok {
		return RobustMomentumForRate(setup.Class, rho)
	}
	return RobustMomentum(setup.Class, given[0].Value)
}

func buildMomentum(_ Setup, given settings) (Method, error) {
	alpha, ok := given.get("alpha")
	if !ok {
		return Method{}, errors.New("the step is missing: add it, as in momentum:alpha=0.1,beta=0.5,gamma=0.5")
	}
	return Momentum(Parameters{Alpha: alpha, Beta: given.or("beta", 0), Gamma: given.or("gamma", 0)})
}
