package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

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
	// A method is made by Go code, or else from its equations.
	build   func(Setup, settings) (Method, error)
	program *language.Program
}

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
func Catalogue() []Entry {
	const tradeOff = "Van Scoy and Lessard, The speed-robustness trade-off for first-order methods with additive gradient noise"
	const (
		noisy      = "Cohen, Diakonikolas and Orecchia 2018"
		principles = "Pokutta, Cheat Sheet: Acceleration from First Principles"
		averaging  = "Dieuleveut, Flammarion and Bach 2017"
	)
	weighted, stepAndMomentum := []string{"restart", "p", "scale"}, []string{"alpha", "beta"}
	built := func(name string, keys []string, summary, source string, build func(Setup, settings) (Method, error)) Entry {
		return Entry{Name: name, Keys: keys, Summary: summary, Source: source, build: build}
	}
	entries := []Entry{
		built("gm", []string{"alpha"}, "gradient method, step alpha (default 1/L)", "Cauchy 1847", buildGradient),
		built("gm-fast", nil, "gradient method, step 2/(L+m)", "Polyak 1987", fromClass(GradientFast)),
		built("hb", stepAndMomentum, "heavy ball, by default tuned for quadratics", "Polyak 1964", buildHeavyBall),
		built("fgm", stepAndMomentum, "Nesterov's fast gradient method, by default tuned for m > 0", "Nesterov 2004", buildFastGradient),
		built("tmm", nil, "triple momentum method", "Van Scoy, Freeman and Lynch 2018", fromClass(TripleMomentum)),
		built("rmm", []string{"nu", "rho"}, "robust momentum method, from its margin nu or its rate rho", "Cyrus, Hu, Van Scoy and Lessard 2018", buildRobustMomentum),
		built("ram", []string{"rho"}, "robust accelerated method with rate rho", tradeOff, fromRate(RobustAccelerated)),
		built("rhb", []string{"rho"}, "robust heavy ball, with rate rho on quadratics", tradeOff, fromRate(RobustHeavyBall)),
		built("momentum", []string{"alpha", "beta", "gamma"}, "any member of the momentum family (beta and gamma default to 0)", "Lessard, Recht and Packard 2016", buildMomentum),
		built("agd", weighted, "accelerated gradient descent; restart=1 or 2 slows down under noise", "Nesterov 1983", fromWeights(AGD)),
		built("agd+", weighted, "accelerated dual averaging, with weights scale·(k+1)/2 or scale·k^p", noisy, fromWeights(AGDPlus)),
		built("axgd", weighted, "accelerated extra-gradient descent, two gradients a step", "Diakonikolas and Orecchia 2018", fromWeights(AXGD)),
		built("to-agd+", []string{"variance", "omega"}, "agd+ with weights scaled for the horizon and the noise (variance=1 if that is unknown)", noisy, buildTunedAGDPlus),
		built("mu-agd+", []string{"ratio", "p", "cap"}, "agd+ for m > 0, with a constant ratio a/A or weights k^p (cap=1 keeps a/A ≤ √(m/L))", noisy, buildStrongAGDPlus),
		built("primal-dual", nil, "fast gradient method that bounds its own gap", principles, fromClass(PrimalDual)),
		built("monotone", nil, "primal-dual, or a gradient step where that is better", principles, fromClass(Monotone)),
		built("regularized", []string{"eps", "distance"}, "primal-dual on f plus a weak quadratic, for accuracy eps when m = 0", principles, buildRegularized),
		built("avsgd", []string{"gamma"}, "averaged SGD, step gamma (default 1/tr Σ, or 1/L)", "Polyak and Juditsky 1992", buildAveragedSGD),
		built("accsgd", []string{"gamma", "c"}, "accelerated SGD, momentum 1 − c/k (default c = 3)", averaging, buildAcceleratedSGD),
		built("avaccsgd", []string{"gamma", "delta", "regularized"}, "averaged accelerated SGD, momentum delta (default 1); regularized=1 adds a ridge for the horizon", averaging, buildAveragedAcceleratedSGD),
		built("ogm", nil, "optimized gradient method: the least worst-case gap at the horizon", "Kim and Fessler 2016", buildOptimizedGradient),
		built("item", nil, "information-theoretic exact method: the least worst-case distance", "Taylor and Drori 2021", fromClass(InformationTheoretic)),
	}
	for _, entry := range textEntries() {
		entry.Keys = slices.Clone(entry.Keys)
		entries = append(entries, entry)
	}
	for i := range entries {
		entries[i].Aliases = aliases(entries[i].Name)
	}
	return entries
}

// Lookup returns the entry with the given name, in any letter case, if it accepts
// all the given keys. It takes no alias. The error for an unknown name suggests a close one.
func Lookup(name string, keys ...string) (Entry, error) {
	catalogue := Catalogue()
	index := slices.IndexFunc(catalogue, func(e Entry) bool { return strings.EqualFold(e.Name, name) })
	if index < 0 {
		return Entry{}, unknownMethod(name, "")
	}
	if err := catalogue[index].checkKeys(keys); err != nil {
		return Entry{}, err
	}
	return catalogue[index], nil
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
	return entry.member(setup, slices.Clone(given))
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
	method, err := e.build(setup, given)
	if err != nil {
		return Method{}, fmt.Errorf("%s: %w", e.Name, err)
	}
	if _, named := method.Parameters(); !named {
		method.name = spec(e.Name, given.inOrder(e.Keys)...)
	}
	method.formulas = func() string { return formulas(e.Name, setup, given, method) }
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

func buildHeavyBall(setup Setup, given settings) (Method, error) {
	var p Parameters
	if len(given) < 2 {
		tuned, err := HeavyBall(setup.Class)
		if err != nil || len(given) == 0 {
			return tuned, withConvexAdvice(err, setup, "give both alpha and beta")
		}
		p = *tuned.momentum
	}
	p.Alpha, p.Beta = given.or("alpha", p.Alpha), given.or("beta", p.Beta)
	return momentum(spec("hb", given.inOrder([]string{"alpha", "beta"})...), p)
}

func buildFastGradient(setup Setup, given settings) (Method, error) {
	beta, ok := given.get("beta")
	if !ok {
		tuned, err := FastGradient(setup.Class)
		if err != nil || len(given) == 0 {
			return tuned, withConvexAdvice(err, setup, "use nesterov-convex, whose momentum varies, or give beta")
		}
		beta = tuned.momentum.Beta
	}
	p := Parameters{Alpha: given.or("alpha", 1/setup.Class.L), Beta: beta, Gamma: beta}
	return momentum(spec("fgm", given.inOrder([]string{"alpha", "beta"})...), p)
}

// withConvexAdvice adds what to do to the error of a tuning that needs m > 0.
func withConvexAdvice(err error, setup Setup, advice string) error {
	if err != nil && setup.Class.CheckConvex() == nil && setup.Class.M == 0 {
		return fmt.Errorf("%w; for m = 0, %s", err, advice)
	}
	return err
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
