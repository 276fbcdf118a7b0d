package figure

import (
	"cmp"
	"image/color"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

// look is how a built-in method appears in every figure. Methods that are often
// compared have different colours.
type look struct {
	name, label string
	colour      color.NRGBA
}

var looks = []look{
	{"gm", "GM", green},
	{"gm-fast", "GM, α = 2/(L+m)", olive},
	{"hb", "Heavy ball", pink},
	{"fgm", "FGM", blue},
	{"tmm", "TMM", orange},
	{"rmm", "RMM", vermilion},
	{"ram", "RAM", sky},
	{"rhb", "RHB", wine},
	{"momentum", "Momentum", indigo},
	{"agd", "AGD", blue},
	{"agd+", "AGD+", vermilion},
	{"axgd", "AXGD", sky},
	{"to-agd+", "TO-AGD+", pink},
	{"mu-agd+", "μAGD+", purple},
	{"primal-dual", "Primal–dual", indigo},
	{"monotone", "Monotone", purple},
	{"regularized", "Regularised", olive},
	{"avsgd", "AvSGD", green},
	{"accsgd", "AccSGD", blue},
	{"avaccsgd", "AvAccSGD", vermilion},
	{"ogm", "OGM", orange},
	{"item", "ITEM", wine},
	{"nesterov-convex", "Nesterov", indigo},
	{"projected-agd+", "Projected AGD+", vermilion},
	{"proximal-gradient", "Proximal gradient", green},
	{"proximal-point", "Proximal point", olive},
	{"fista", "FISTA", blue},
	{"prox-tmm", "Prox-TMM", orange},
	{"douglas-rachford", "Douglas–Rachford", pink},
	{"admm", "ADMM", indigo},
	{"davis-yin", "Davis–Yin", sky},
	{"extragradient", "Extragradient", vermilion},
	{"optimistic", "Optimistic gradient", purple},
	{"halpern", "Halpern", wine},
}

var symbols = map[string]string{
	"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "eps": "ε", "epsilon": "ε", "eta": "η", "theta": "θ", "kappa": "κ",
	"lambda": "λ", "mu": "μ", "nu": "ν", "rho": "ρ", "sigma": "σ", "tau": "τ", "omega": "ω",
}

// Symbol returns the Greek letter that a setting's key spells, such as ν for nu, or else the key.
func Symbol(key string) string { return cmp.Or(symbols[key], key) }

// A label starts with the fewest digits in its numbers, and takes more where two would be
// alike. The room for a name grows with them.
const (
	fewestDigits, mostDigits = 4, 17
	runesPerDigit            = 12
)

// Label writes the name of a method as a paper would: "RMM, ν = 0.5" for rmm:nu=0.5.
// A long number is rounded, a file loses its folder and extension, and a long name is cut
// short, as far as that keeps the label apart from those of the other methods.
func Label(method string, others ...string) string {
	for digits := fewestDigits; digits < mostDigits; digits++ {
		text := labelWith(method, digits)
		if !slices.ContainsFunc(others, func(other string) bool { return other != method && labelWith(other, digits) == text }) {
			return text
		}
	}
	return method
}

func labelWith(method string, digits int) string {
	name, settings := splitSettings(method, digits)
	if i := slices.IndexFunc(looks, func(l look) bool { return l.name == name }); i >= 0 {
		name = looks[i].label
	} else if stem, isFile := strings.CutSuffix(filepath.Base(name), ".lure"); isFile && digits == fewestDigits {
		name = stem
	} else if runes := []rune(name); len(runes) > runesPerDigit*digits {
		name = string(runes[:runesPerDigit*digits-1]) + "…"
	}
	return name + settings
}

// splitSettings returns a method's name, and its settings as ", ν = 0.5". Text that is no spec is all name.
func splitSettings(method string, digits int) (name, settings string) {
	colon := strings.LastIndex(method, ":") // a path may have one too
	spec, err := input.ParseSpec("name" + method[max(colon, 0):])
	if colon <= 0 || err != nil {
		return method, ""
	}
	for _, key := range spec.Keys() {
		x, err := spec.Number(key, 0)
		if err != nil {
			return method, ""
		}
		relation, text := " = ", strconv.FormatFloat(x, 'g', -1, 64)
		if text != strconv.FormatFloat(x, 'g', max(digits, 6), 64) {
			relation, text = " ≈ ", strconv.FormatFloat(x, 'g', digits, 64)
		}
		if mantissa, power, found := strings.Cut(text, "e"); found {
			exponent, _ := strconv.Atoi(power)
			text = scientific(mantissa, exponent)
		}
		settings += ", " + Symbol(key) + relation + strings.ReplaceAll(text, "-", "−")
	}
	return method[:colon], settings
}

// family returns the name of the method that a series shows, without its settings, or
// "" if it shows none. A name such as "RMM, best ν" counts for the built-in that it starts with.
func (s Series) family() (name string, builtIn *look) {
	name, _ = splitSettings(s.Method, 0)
	head, _, _ := strings.Cut(s.Name, ", ")
	for _, text := range []string{s.Name, head} {
		for i, l := range looks {
			if l.name == name || name == "" && strings.EqualFold(l.label, text) {
				return l.name, &looks[i]
			}
		}
	}
	return name[strings.LastIndexAny(name, `/\`)+1:], nil
}
