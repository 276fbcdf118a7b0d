package methods

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods/internal/language"
)

// Entry describes one method of the catalogue.
type Entry struct {
	Name    string
	Keys    []string // the settings that it accepts
	Summary string
	Source  string
	// Aliases are other names that [New] and [Parse] accept for it.
	Aliases []string
	// A method is made by a builder, or else it is its equations.
	build   builder
	program *language.Program
}

// A builder checks the settings, takes rounded weights from a text, and adds what is
// published. If it fails, its method is to be ignored.
type builder func(Setup, settings) (Method, error)

// Setup is what a method of the catalogue is tuned for. Most methods need only
// the class, and one that misses another field says so.
type Setup struct {
	Class lure.Class
	// Steps is the horizon, for ogm, to-agd+ and the regularised avaccsgd.
	Steps int
	// Variance and Decay say that E‖η_k‖² ≤ Variance/k^Decay, for to-agd+. A variance
	// that is not known is +Inf.
	Variance, Decay float64
	// Distance bounds ‖x₀ − x*‖, for regularized.
	Distance float64
	// Diameter is that of the feasible set, or 0 if there is none, for to-agd+.
	Diameter float64
	// Trace is that of the Hessian of a quadratic, or 0. It sets the default step of
	// avsgd, accsgd and avaccsgd.
	Trace float64
}

// Setting is one key=value of a method's spec.
type Setting struct {
	Key   string
	Value float64
}

// Catalogue returns the built-in methods.
func Catalogue() []Entry { return slice.Map(catalogue(), Entry.clone) }

func (e Entry) clone() Entry {
	e.Keys, e.Aliases = slices.Clone(e.Keys), slices.Clone(e.Aliases)
	return e
}

var catalogue = sync.OnceValue(func() []Entry {
	const tradeOff = "Van Scoy and Lessard, The speed-robustness trade-off for first-order methods with additive gradient noise"
	const (
		noisy      = "Cohen, Diakonikolas and Orecchia 2018"
		principles = "Pokutta, Cheat Sheet: Acceleration from First Principles"
		averaging  = "Dieuleveut, Flammarion and Bach 2017"
	)
	weighted, stepAndMomentum := []string{"restart", "p", "scale"}, []string{"alpha", "beta"}
	built := func(name string, keys []string, summary, source string, build builder) Entry {
		return Entry{Name: name, Keys: keys, Summary: summary, Source: source, build: build}
	}
	entries := []Entry{
		built("gm", []string{"alpha"}, "gradient method, step alpha (default 1/L)", "Cauchy 1847", gradientBuilder(gradientText)),
		built("gm-fast", nil, "gradient method, step 2/(L+m)", "Polyak 1987", gradientBuilder(gradientFastText)),
		built("hb", stepAndMomentum, "heavy ball, by default tuned for quadratics", "Polyak 1964", buildHeavyBall),
		built("fgm", stepAndMomentum, "Nesterov's fast gradient method, by default tuned for m > 0", "Nesterov 2004", buildFastGradient),
		built("tmm", nil, "triple momentum method", "Van Scoy, Freeman and Lynch 2018", buildTripleMomentum),
		built("rmm", []string{"nu", "rho"}, "robust momentum method, from its margin nu or its rate rho", "Cyrus, Hu, Van Scoy and Lessard 2018", buildRobustMomentum),
		built("ram", []string{"rho"}, "robust accelerated method with rate rho", tradeOff, buildRobustAccelerated),
		built("rhb", []string{"rho"}, "robust heavy ball, with rate rho on quadratics", tradeOff, buildRobustHeavyBall),
		built("momentum", []string{"alpha", "beta", "gamma"}, "any member of the momentum family (beta and gamma default to 0)", "Lessard, Recht and Packard 2016", buildMomentum),
		built("agd", weighted, "accelerated gradient descent; restart=1 or 2 slows down under noise", "Nesterov 1983", agd.build),
		built("agd+", weighted, "accelerated dual averaging, with weights scale·(k+1)/2 or scale·k^p", noisy, agdPlus.build),
		built("axgd", weighted, "accelerated extra-gradient descent, two gradients a step", "Diakonikolas and Orecchia 2018", axgd.build),
		built("to-agd+", []string{"variance", "omega"}, "agd+ with weights scaled for the horizon and the noise (variance=1 if that is unknown)", noisy, buildTunedAGDPlus),
		built("mu-agd+", []string{"ratio", "p", "cap"}, "agd+ for m > 0, with a constant ratio a/A or weights k^p (cap=1 keeps a/A ≤ √(m/L))", noisy, buildStrongAGDPlus),
		built("primal-dual", nil, "fast gradient method that bounds its own gap", principles, buildPrimalDual),
		built("monotone", nil, "primal-dual, or a gradient step where that is better", principles, buildMonotone),
		built("regularized", []string{"eps", "distance"}, "primal-dual on f plus a weak quadratic, for accuracy eps when m = 0", principles, buildRegularized),
		built("avsgd", []string{"gamma"}, "averaged SGD, step gamma (default 1/tr Σ, or 1/L)", "Polyak and Juditsky 1992", buildAveragedSGD),
		built("accsgd", []string{"gamma", "c"}, "accelerated SGD, momentum 1 − c/k (default c = 3)", averaging, buildAcceleratedSGD),
		built("avaccsgd", []string{"gamma", "delta", "regularized"}, "averaged accelerated SGD, momentum delta (default 1); regularized=1 adds a ridge for the horizon", averaging, buildAveragedAcceleratedSGD),
		built("ogm", nil, "optimized gradient method: the least worst-case gap at the horizon", "Kim and Fessler 2016", buildOptimizedGradient),
		built("item", nil, "information-theoretic exact method: the least worst-case distance", "Taylor and Drori 2021", buildInformationTheoretic),
	}
	entries = append(entries, textEntries()...)
	for i := range entries {
		entries[i].Aliases = aliases(entries[i].Name)
	}
	return entries
})

// Lookup returns the entry with the given name, in any letter case, if it accepts
// all the given keys. It takes no alias. The error for an unknown name suggests a close one.
func Lookup(name string, keys ...string) (Entry, error) {
	catalogue := catalogue()
	index := slices.IndexFunc(catalogue, func(e Entry) bool { return strings.EqualFold(e.Name, name) })
	if index < 0 {
		return Entry{}, unknownMethod(name, "")
	}
	if err := catalogue[index].checkKeys(keys); err != nil {
		return Entry{}, err
	}
	return catalogue[index].clone(), nil
}

func (e Entry) checkKeys(keys []string) error {
	for i, key := range keys {
		matches := func(other string) bool { return strings.EqualFold(other, key) }
		switch {
		case len(e.Keys) == 0:
			return fmt.Errorf("%s has no setting %.40q: it takes none", e.Name, key)
		case !slices.ContainsFunc(e.Keys, matches):
			return fmt.Errorf("%s has no setting %.40q%s: it takes %s", e.Name, key, input.DidYouMean(key, e.Keys), strings.Join(e.Keys, ", "))
		case slices.ContainsFunc(keys[:i], matches):
			return fmt.Errorf("%s has %s set twice: give it once", e.Name, key)
		}
	}
	return nil
}

// New returns the method of the catalogue with the given name or alias, and settings.
func New(name string, setup Setup, given ...Setting) (Method, error) {
	entry, err := Lookup(canonicalName(name))
	if err != nil {
		return Method{}, err
	}
	return Family{entry: entry, builtIn: true}.Member(setup, given...)
}

// member keeps the settings.
func (e Entry) member(setup Setup, given settings) (Method, error) {
	keys := slice.Map(given, func(setting Setting) string { return setting.Key })
	if err := e.checkKeys(keys); err != nil {
		return Method{}, err
	}
	if e.program != nil {
		return e.fromEquations(setup, given)
	}
	method, err := e.built(setup, given)
	if err != nil {
		return Method{}, fmt.Errorf("%s: %w", e.Name, err)
	}
	return method, nil
}

// built returns the member of an entry that has a builder.
func (e Entry) built(setup Setup, given settings) (Method, error) {
	method, err := e.build(setup, given)
	if err != nil {
		return Method{}, err
	}
	if method.name == "" {
		method.name = spec(e.Name, given.inOrder(e.Keys)...)
	}
	return method.tunedFor(setup.Class), nil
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

// inOrder returns the settings under the given spelling and order of their keys.
func (s settings) inOrder(keys []string) []Setting {
	var ordered []Setting
	for _, key := range keys {
		if value, ok := s.get(key); ok {
			ordered = append(ordered, Setting{key, value})
		}
	}
	return ordered
}

// whole returns a setting that is one of 0, 1, …, most, and 0 by default.
func (s settings) whole(key string, most int) (int, error) {
	value := s.or(key, 0)
	if !(value >= 0 && value <= float64(most)) || value != math.Trunc(value) {
		return 0, fmt.Errorf("%s = %g is out of range: it must be a whole number from 0 to %d", key, value, most)
	}
	return int(value), nil
}

// positive returns a setting that must be positive if it is given, and 0 otherwise.
func (s settings) positive(key string) (float64, error) {
	if value, ok := s.get(key); ok {
		return value, checkPositive(key, value)
	}
	return 0, nil
}

// maxSetting keeps the products of settings and curvatures within the range of a float64.
const maxSetting = 1e100

func checkPositive(name string, value float64) error {
	if !(value >= 1/maxSetting && value <= maxSetting) {
		return fmt.Errorf("%s = %g is out of range: it must be positive, between %g and %g", name, value, 1/maxSetting, maxSetting)
	}
	return nil
}

// maxHorizon is the largest number of steps that a method can be tuned for.
const maxHorizon = 1_000_000_000

func checkHorizon(steps int) error {
	if steps < 1 || steps > maxHorizon {
		return fmt.Errorf("it is a time-varying method tuned for a number of steps, which must lie between 1 and %d, not %d", maxHorizon, steps)
	}
	return nil
}
