package language

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// variant is a letter in a second shape, such as ϑ for θ, or in a font, such as a bold x. It is
// another spelling of the plain letter, unless the text gives a value to each of the two.
type variant struct {
	stem string // under which it is a name of its own
}

var greek = strings.Fields("alpha beta gamma delta eps zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega")

// shapes names the second shapes of letters as LaTeX does.
var shapes = map[rune]string{
	'ϑ': "vartheta", 'ϵ': "epsilon", 'ϕ': "varphi", 'ϱ': "varrho", 'ϖ': "varpi", 'ϰ': "varkappa", 'ς': "varsigma", 'ℓ': "ell",
}

// latexLetter returns the letter that a command such as \beta stands for.
func latexLetter(command string) (letter string, ok bool) {
	for r, shape := range shapes {
		if command == shape {
			return string(r), true
		}
	}
	if command == "varepsilon" {
		return "ε", true
	}
	return command, slices.Contains(greek, strings.ToLower(command))
}

// plainName gives one spelling to β and beta, to x₀ and x0, and to 𝑥 and x.
func plainName(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		name = strings.NewReplacer("⋆", "_star", "★", "_star", "′", "'").Replace(norm.NFKC.String(name))
		first, size := utf8.DecodeRuneInString(name)
		if next, _ := utf8.DecodeRuneInString(name[size:]); 'α' <= first && first <= 'ω' && !unicode.IsLetter(next) {
			name = greek[first-'α'] + name[size:]
		}
	}
	return name
}

// stem returns the letters with which a name begins.
func stem(name string) string {
	if i := strings.IndexAny(name, "_'′⋆★0123456789"+subscriptDigits); i > 0 {
		return name[:i]
	}
	return name
}

func withStem(name, other string) string { return other + name[len(stem(name)):] }

// spell sets the plain spelling of a name, and notes if its letters are a variant.
func (t *token) spell(typed string) {
	t.text, t.variant = plainName(typed), nil
	letters := stem(typed)
	first, size := utf8.DecodeRuneInString(letters)
	switch {
	case size == len(letters) && shapes[first] != "":
		t.variant = &variant{stem: shapes[first]}
	case strings.ContainsFunc(letters, isVariant):
		t.variant = &variant{stem: letters}
	}
}

// isVariant reports whether a letter looks unlike its plain spelling. Italics are how every
// letter of a formula looks.
func isVariant(r rune) bool {
	const micro, italicH = 'µ', 'ℎ'
	if r < utf8.RuneSelf || r == micro || r == italicH || '𝐴' <= r && r <= '𝑧' || '𝛢' <= r && r <= '𝜔' {
		return false
	}
	return norm.NFKC.String(string(r)) != norm.NFC.String(string(r))
}

// Key returns the spelling under which a setting is matched with one of the keys.
func Key(name string, keys []string) string {
	t, err := readName(name)
	if err != nil {
		return key(name)
	}
	spellings := []string{t.text}
	if t.variant != nil {
		spellings = []string{withStem(t.text, t.variant.stem), t.text}
	}
	if t.index != nil {
		spellings = append(spellings, t.text+"_"+t.index.letter)
	}
	// Failing those, β₁ is beta_1, and α_k is alpha.
	for _, loosely := range []func(string) string{key, func(text string) string { return strings.ReplaceAll(key(strings.TrimSuffix(text, "_k")), "_", "") }} {
		for _, text := range spellings {
			if i := slices.IndexFunc(keys, func(other string) bool { return loosely(other) == loosely(text) }); i >= 0 {
				return keys[i]
			}
		}
	}
	return key(t.text)
}

// readName reads a name as a param line would.
func readName(typed string) (n *name, err error) {
	defer catch(&err)
	s := &source{text: "param " + typed}
	s.separate(s.lex())
	s.markTargets()
	s.attachScripts()
	if len(s.statements) != 1 || len(s.statements[0]) != 2 {
		position{}.fail("this is not one name")
	}
	return s.statements[0][1], nil
}

func key(name string) string { return strings.ToLower(name) }

// eachToken visits the tokens of all statements.
func (s *source) eachToken(visit func(statement tokens, i int)) {
	for _, statement := range s.statements {
		for i := range statement {
			visit(statement, i)
		}
	}
}

// splitProducts reads a name that gets no value as a product of some that do: βx, and in LaTeX also Lx.
func (s *source) splitProducts() {
	known := map[string]bool{s.horizon: true}
	for _, text := range builtInScalars {
		known[text] = true
	}
	s.eachToken(func(ts tokens, i int) {
		if ts[i].role != noRole {
			known[stem(ts[i].text)] = true
		}
	})
	beginsProduct := func(t *token) bool {
		if t.kind != nameToken || known[stem(t.text)] || t.typed == "" || t.typed[0] == '\\' {
			return false
		}
		first, size := utf8.DecodeRuneInString(t.typed)
		next, _ := utf8.DecodeRuneInString(t.typed[size:])
		if letter, _ := utf8.DecodeRuneInString(t.text); unicode.Is(unicode.Greek, letter) {
			return unicode.IsLetter(next) && known[plainName(string(first))]
		}
		letters := stem(t.typed)
		return s.latex && len(letters) > size && !isWord(t.text) && !strings.ContainsFunc(letters, func(r rune) bool { return !known[plainName(string(r))] })
	}
	for i, statement := range s.statements {
		if !slices.ContainsFunc(statement, beginsProduct) {
			continue
		}
		var split tokens
		for _, t := range statement {
			for beginsProduct(t) {
				_, size := utf8.DecodeRuneInString(t.typed)
				factor := &token{kind: nameToken, typed: t.typed[:size], at: t.at, from: t.from, to: t.from + int32(size)}
				factor.spell(factor.typed)
				t.typed, t.from, t.at.column = t.typed[size:], factor.to, t.at.column+1
				t.spell(t.typed)
				split = append(split, factor)
			}
			split = append(split, t)
		}
		s.statements[i] = split
	}
}

// separateVariants gives a variant a name of its own where the text uses it for a second thing.
func (s *source) separateVariants() {
	type use struct {
		read           *token // outside the declarations and the start
		given, started bool
	}
	uses, hasVariants, hasTerms := map[string]*use{}, false, false
	// An index or a number, as in θ_k and θ1, does not make another name here. A label, as in x_prev, does.
	plainOf := func(t *token) string {
		if letters := stem(t.text); len(t.text)-len(letters) <= len("_k") {
			return letters
		}
		return t.text
	}
	spelling := func(t *token) string {
		if t.variant != nil {
			return withStem(plainOf(t), t.variant.stem)
		}
		return plainOf(t)
	}
	s.eachToken(func(ts tokens, i int) {
		hasVariants, hasTerms = hasVariants || ts[i].variant != nil, hasTerms || ts[i].role == termName
	})
	if !hasVariants {
		return
	}
	for _, text := range builtInScalars {
		uses[text] = &use{given: true}
	}
	forms := map[string][]string{} // the spellings of each plain name
	s.eachToken(func(ts tokens, i int) {
		t := ts[i]
		if t.kind != nameToken {
			return
		}
		if uses[spelling(t)] == nil {
			uses[spelling(t)] = &use{}
		}
		if plain := plainOf(t); !slices.Contains(forms[plain], spelling(t)) {
			forms[plain] = append(forms[plain], spelling(t))
		}
		switch u := uses[spelling(t)]; {
		case t.role == startTarget:
			u.started = true
		case t.role != noRole, !hasTerms && ts.at(i-1).is("∇"):
			u.given = true
		case u.read == nil && !ts[0].isName(keywords...) && t.text != startPoint:
			u.read = t
		}
	})
	hasValue := func(spelt string) bool {
		u := uses[spelt]
		return u != nil && (u.given || u.started && u.read != nil)
	}
	s.eachToken(func(ts tokens, i int) {
		t := ts[i]
		if t.variant == nil {
			return
		}
		own, plain := spelling(t), plainOf(t)
		others := slices.DeleteFunc(append(slices.Clone(forms[plain]), plain), func(form string) bool { return form == own })
		switch spelledOut := slices.Contains(forms[own], own); {
		case spelledOut && (hasValue(own) || uses[own].started), hasValue(own) && slices.ContainsFunc(others, hasValue):
			t.text = withStem(t.text, t.variant.stem)
		case t == uses[own].read && slices.Contains(builtInScalars, plain):
			s.warn(t.at, "%s is read as %s, %s", t.typed, plain, builtIn[plain])
		case t == uses[own].read && uses[plain] != nil && uses[plain].read != nil:
			s.warn(t.at, "%s is read as %s, since only one of the two is given a value", t.typed, uses[plain].read.typed)
		}
	})
}
