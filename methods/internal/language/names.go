package language

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

const (
	startPoint = "x0"
	solution   = "x_star"
)

var builtInScalars = []string{"m", "L", "kappa", "k", "N", "pi", "inf"}

// builtIn says what each name of the language means.
var builtIn = map[string]string{
	"m":        "the strong convexity, which -m sets",
	"L":        "the smoothness, which -L sets",
	"kappa":    "the ratio L/m, which -kappa sets",
	"k":        "the number of the pass, which counts itself from 0",
	"N":        "the horizon, which -steps sets",
	"pi":       "the number π",
	"inf":      "infinity",
	startPoint: "the starting point",
	solution:   "the solution",
}

// names sorts the names of a text before it is compiled.
type names struct {
	*syntax
	declared          map[string]*name // terms and parameters
	started, assigned map[string]*name // the first target in the start lines, and in the body
	carried           map[string]*name // the first read in the body that comes before any assignment
	vectors           map[string]bool  // the names that a call or x₀ reaches
	targets           []*name          // the first of each name in the body
	states            []*name          // the vectors that are assigned and carried
}

func checkNames(s *syntax) *names {
	n := &names{
		syntax: s, declared: map[string]*name{}, started: map[string]*name{}, assigned: map[string]*name{},
		carried: map[string]*name{}, vectors: s.vectorNames(),
	}
	if len(s.body) == 0 {
		s.end.fail("there is no update: write the body of the loop, such as x = x - grad(x)/L")
	}
	n.declare()
	n.collect(s.starts, n.started)
	n.collect(s.body, n.assigned)
	n.hoistConstants()
	n.findCarried()
	n.chooseOutput()
	n.checkReads()
	n.findStates()
	return n
}

func (n *names) declare() {
	if len(n.terms) == 0 {
		at := n.body[0].targets[0].at
		class := call(newName("F", at), "F", variable(newName("m", at)), variable(newName("L", at)))
		n.terms = []termLine{{newName(n.onlyFunction(), at), []*expr{class}}}
	}
	for i, term := range n.terms {
		if i == maxTerms {
			term.name.at.fail("there are too many terms: the limit is %d", maxTerms)
		}
		if isFunction(term.name.text) {
			term.name.at.fail("%s is a function of the language, so it cannot name a term: choose another name", term.name.typed)
		}
		n.checkFree(term.name)
		n.declared[term.name.text] = term.name
	}
	for i, p := range n.parameters {
		if i == maxParameters {
			p.name.at.fail("there are too many parameters: the limit is %d", maxParameters)
		}
		n.checkFree(p.name)
		for _, other := range n.parameters[:i] {
			if key(other.name.text) == key(p.name.text) {
				p.name.at.fail("a setting could not tell %s from %s, as it ignores letter case: rename one", p.name.typed, other.name.typed)
			}
		}
		n.declared[p.name.text] = p.name
	}
}

var componentPattern = pattern(`_(?:[a-zA-Z]|xi|zeta)$`)

// onlyFunction returns the name of the function of a text that declares no terms: f, unless all its gradients are of another.
func (n *names) onlyFunction() string {
	named := map[string]bool{}
	var component *name // such as the f_i of a stochastic method
	(&expr{args: valuesOf(n.body)}).walk(func(e *expr) bool {
		if namesTerm(e) && (e.name.text != "grad" || n.givesValue[e.args[0].name.text]) {
			named["f"] = true
		} else if namesTerm(e) {
			f := e.args[0].name
			named[f.text] = true
			if f.index != nil || componentPattern().MatchString(f.text) {
				component = cmp.Or(component, f)
			}
		}
		return true
	})
	if len(named) != 1 {
		return "f"
	}
	if component != nil {
		n.warn(component.at, "%s is read as one function, the same in every pass, so nothing is sampled", component.typed)
	}
	return slices.Collect(maps.Keys(named))[0]
}

func (n *names) isTerm(text string) bool {
	return slices.ContainsFunc(n.terms, func(t termLine) bool { return t.name.text == text })
}

// checkFree fails unless a name may be given a value.
func (n *names) checkFree(target *name) {
	switch other := n.declared[target.text]; {
	case builtIn[target.text] != "":
		target.at.fail("%s is %s, so it cannot be given a value here: remove this, or choose another name", target.typed, builtIn[target.text])
	case n.isTerm(target.text) && other != nil:
		target.at.fail("%s names a term already: choose another name, or join a term's classes with &", target.typed)
	case other != nil:
		target.at.fail("%s is the parameter of line %d, which cannot change: for a scalar that does, write start %[1]s = … in its place", target.typed, other.at.line)
	}
}

func (n *names) collect(statements []assignment, first map[string]*name) {
	for _, a := range statements {
		for i, target := range a.targets {
			n.checkFree(target)
			if slices.ContainsFunc(a.targets[:i], func(other *name) bool { return other.text == target.text }) {
				target.at.fail("%s is assigned twice at once: name it once", target.typed)
			}
			first[target.text] = cmp.Or(first[target.text], target)
			if len(first) > maxNames {
				target.at.fail("there are too many names: the limit is %d", maxNames)
			}
		}
	}
}

func (n *names) known(text string) bool {
	return builtIn[text] != "" || n.declared[text] != nil || n.started[text] != nil || n.assigned[text] != nil
}

// checkReads finds the names that are read but get no value, and those that get a value
// which nothing reads. Either is most often a misspelling.
func (n *names) checkReads() {
	var reads []*name
	read := map[string]bool{}
	note := func(r *name) { reads, read[r.text] = append(reads, r), true }
	for _, term := range n.terms {
		for _, class := range term.classes {
			eachRead(class, note)
		}
	}
	for _, p := range n.parameters {
		eachRead(&expr{args: []*expr{p.value, p.low, p.high}}, note)
	}
	eachRead(&expr{args: n.afterStart()}, note)
	statements := slices.Concat(n.starts, n.body)
	for _, a := range statements {
		eachRead(&expr{args: a.values}, note)
	}
	slices.SortStableFunc(reads, func(a, b *name) int { return int(a.from - b.from) })
	if i := slices.IndexFunc(reads, func(r *name) bool { return !n.known(r.text) }); i >= 0 {
		n.failUnknown(reads[i], read)
	}

	targets := slice.Map(n.parameters, func(p parameterLine) *name { return p.name })
	for _, a := range statements {
		for _, target := range a.targets {
			if target == cmp.Or(n.started[target.text], n.assigned[target.text]) {
				targets = append(targets, target)
			}
		}
	}
	for _, target := range targets {
		if read[target.text] || slices.Contains(n.unread, target.text) {
			continue
		}
		for _, other := range targets {
			if read[other.text] && misspells(target.text, other.text) {
				target.at.fail("%s is given a value that nothing reads (did you mean %q?): correct it, or remove it", target.typed, other.typed)
			}
		}
		n.warn(target.at, "%s is given a value that nothing reads", target.typed)
		n.unread = append(n.unread, target.text)
	}
}

// misspells reports whether two names are too close to be meant as two. Those that
// differ in a number or in their first letter, as x_prev and y_prev do, are not.
func misspells(a, b string) bool {
	const numbering = "0123456789'"
	if min(len(a), len(b)) < 3 || a[0] != b[0] || strings.TrimRight(a, numbering) == strings.TrimRight(b, numbering) || strings.Contains(a, "{") {
		return false
	}
	sorted := func(word string) []rune { return slices.Sorted(slices.Values([]rune(word))) }
	distance := levenshtein.ComputeDistance(a, b)
	return distance == 1 && max(len(a), len(b)) > 3 && a[len(a)-2] != '_' || distance == 2 && slices.Equal(sorted(a), sorted(b))
}

// otherWords are what people write for a name of the language.
var otherWords = map[string]string{
	"mu": "m", "l": "L", "M": "m", "K": "k", "n": "k", "i": "k", "x_init": startPoint,
	"xstar": solution, "x_opt": solution, "xopt": solution, "infty": "inf", "infinity": "inf",
}

func (n *names) failUnknown(r *name, read map[string]bool) {
	var used, unread []string
	for _, text := range slices.Concat(slices.Sorted(maps.Keys(n.declared)), slices.Sorted(maps.Keys(n.started)), slices.Sorted(maps.Keys(n.assigned))) {
		used = append(used, text)
		if !read[text] {
			unread = append(unread, text)
		}
	}
	base, suffix, _ := strings.Cut(r.text, "_")
	next := slices.IndexFunc(used, func(text string) bool {
		rest, ok := strings.CutPrefix(text, r.text)
		return ok && slices.Contains([]string{"_next", "_new", "_plus", "next", "new", "'", "1"}, rest)
	})
	hint := cmp.Or(input.DidYouMean(r.text, unread), input.DidYouMean(r.text, append(used, "kappa", solution)))
	cure := "if it is a number, declare it as in param %[1]s = 0.5; if it is state, assign it in the body"
	switch word := otherWords[r.text]; {
	case isFunction(r.text):
		r.at.fail("%s is a function: give its arguments in brackets, as in %s", r.typed, cmp.Or(callShapes[r.text], r.text+"(a)"))
	case suffix == "star":
		r.at.fail("%s is not part of the language: the solution is x_star, and the objective less its minimum is gap(x)", r.typed)
	case strings.HasPrefix(r.typed, `\`) && !slices.Contains(greek, stem(key(r.text))) && !strings.Contains(r.typed, "{") && r.variant == nil:
		failMacro(r)
	case word != "":
		hint = fmt.Sprintf(" (did you mean %s, %s?)", word, builtIn[word])
	case next >= 0:
		hint, cure = "", "end the body with %[1]s = "+used[next]
	case slices.Contains([]string{"prev", "old", "last"}, suffix) && n.assigned[base] != nil && input.DidYouMean(r.text, unread) == "":
		hint, cure = "", "keep the last value as you assign the new one, as in "+base+", %[1]s = …, "+base
	case len(r.typed) > len("α") && r.typed[0] >= 0x80:
		cure = "put * between two names; " + cure
	}
	r.at.fail("%[1]s is never declared or assigned%[2]s: "+cure, r.typed, strings.ReplaceAll(hint, "%", ""))
}

func failMacro(n *name) {
	n.at.fail("%s is not a LaTeX command that is read: if it is a macro, write out what it stands for", n.typed)
}

func (n *names) isVector(e *expr) (is bool) {
	eachSource(e, func(text string) { is = is || n.vectors[text] })
	return is
}

func (n *names) findCarried() {
	done := map[string]bool{}
	eachName(n.body, func(r *name, assigned bool) {
		switch {
		case assigned && !done[r.text]:
			done[r.text], n.targets = true, append(n.targets, r)
		case !done[r.text] && n.carried[r.text] == nil:
			n.carried[r.text] = r
		}
	})
}

func (n *names) findStates() {
	targets := n.targets
	if !slices.ContainsFunc(targets, func(t *name) bool { return n.vectors[t.text] }) {
		targets[0].at.fail("the body makes no call, so it cannot find a solution: use grad(x), or a prox")
	}
	for _, target := range targets {
		switch r := n.carried[target.text]; {
		case r == nil:
		case target.afterUse && target.index == nil:
			target.at.fail("%s is read on line %d, before this gives it a value: move this above that line", target.typed, r.at.line)
		case n.vectors[r.text]:
			if n.states = append(n.states, target); len(n.states) > lure.MaxOrder {
				target.at.fail("there are too many states: the limit is %d", lure.MaxOrder)
			}
		case n.started[r.text] == nil:
			r.at.fail("%s is read before it is assigned, so it is taken for a vector, yet no call reaches it: "+
				"if it is a scalar, give its first value as in start %[1]s = 1, or assign it above this line", r.typed)
		}
	}
}
