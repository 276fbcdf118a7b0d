package language

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// index says which entry of a sequence a name is. That of x_{k−1/2} has the letter k, the
// offset −1 and the fraction 1/2.
type index struct {
	letter   string // empty for x⁺, and for a number alone
	offset   int
	fraction string // in (0, 1), or empty
	suffix   bool   // it is the end of the name, as in x_k
}

const indexNumber = `\d{1,2}(?:\.\d{1,3})?`

// A fraction has braces where it was typed with \frac.
var indexPattern = pattern(`^\(?([a-zA-Z]*)(?:([-+]?)(` + indexNumber + `|\d{1,2}/[1-9]|\{\{\d{1,2}\}/\{[1-9]\}\}))?\)?$`)

// readIndex reads the tokens of k, (t + 1), n − 1/2 or 0.
func readIndex(ts tokens) (i index, ok bool) {
	const longest = 14
	if len(ts) == 0 || len(ts) > longest || ts[0].is("(") != ts[len(ts)-1].is(")") || ts.at(0).kind == nameToken && ts.at(1).kind == nameToken {
		return i, false
	}
	match := indexPattern().FindStringSubmatch(ts.joined())
	if match == nil || match[1] != "" && match[2] == "" && match[3] != "" || match[1]+match[3] == "" {
		return i, false
	}
	i = indexAt(match[2] + cmp.Or(strings.NewReplacer("{", "", "}", "").Replace(match[3]), "0"))
	i.letter = match[1]
	return i, true
}

// indexAt returns the index of a number that has been checked.
func indexAt(number string) (i index) {
	x, _ := new(big.Rat).SetString(strings.TrimPrefix(number, "+"))
	whole := new(big.Int).Div(x.Num(), x.Denom())
	i.offset = int(whole.Int64())
	if !x.IsInt() {
		i.fraction = x.Sub(x, new(big.Rat).SetInt(whole)).RatString()
	}
	return i
}

// number returns the index at a value of its letter, such as -1/2.
func (i index) number(letter int) string {
	x, _ := new(big.Rat).SetString(cmp.Or(i.fraction, "0"))
	return x.Add(x, big.NewRat(int64(letter+i.offset), 1)).RatString()
}

func (i index) shifted() bool { return i.offset != 0 || i.fraction != "" }

// script returns the subscript, the superscript or the group in brackets that begins at i,
// without its braces, and its end. The end is i if none begins there.
func (ts tokens) script(i int) (content tokens, end int) {
	first := i + 1
	switch t := ts.at(i); {
	case t.kind == exponentToken:
		return ts[i:first], first
	case t.is("[", "{") && ts.touches(i):
		first = i
	case !t.is("_", "^") || first == len(ts):
		return nil, i
	}
	end = ts.groupEnd(first)
	if ts[first].is("[", "{") && end-first >= 2 {
		return ts[first+1 : end-1], end
	}
	return ts[first:end], end
}

// scriptsEnd returns the end of the name at i with all its scripts.
func (ts tokens) scriptsEnd(i int) int {
	const most = 4
	i++
	for range most {
		_, i = ts.script(i)
	}
	return i
}

// scriptReader makes each script a part of its name, unless it is a power or a factor.
type scriptReader struct {
	*source
	// The names that are assigned with an index above them, or in brackets, and its letter.
	raised, bracketed map[string]string
	lettersUsed       map[[2]string]bool // by the opening ^ or [, and the letter
	given             map[string]bool
	variable          string // that the first subscript of a ∇ names
	depth             int
}

func (s *source) attachScripts() {
	r := &scriptReader{source: s, raised: map[string]string{}, bracketed: map[string]string{}, lettersUsed: map[[2]string]bool{}, given: map[string]bool{}}
	s.eachToken(func(ts tokens, i int) {
		if ts[i].role != noRole {
			r.given[ts[i].text] = true
		}
	})
	s.eachToken(func(ts tokens, i int) {
		if ts[i].role == noRole {
			return
		}
		for j, end := i+1, ts.scriptsEnd(i); j < end; {
			content, next := ts.script(j)
			index, _ := readIndex(content)
			if usual := r.usual(ts[j].text); usual != nil && index.letter != "" && !r.isLabel(content) {
				usual[ts[i].text], r.lettersUsed[[2]string{ts[j].text, index.letter}] = index.letter, true
			}
			j = next
		}
	})
	for i, statement := range s.statements {
		s.statements[i] = r.attach(statement)
	}
}

func (r *scriptReader) usual(opening string) map[string]string {
	switch opening {
	case "^":
		return r.raised
	case "[":
		return r.bracketed
	}
	return nil
}

// isLabel reports whether a superscript is a word that has no value, as in x^{new}.
func (r *scriptReader) isLabel(content tokens) bool {
	word := content.at(0).text
	return len(content) == 1 && content[0].kind == nameToken && len(word) > 1 && word == stem(word) &&
		!r.given[word] && !isWord(word) && !slices.Contains(greek, word) && word != r.counter.letter
}

// isWholeVariable reports whether the subscript of a ∇ names the one variable, and no coordinate or block of it.
func (r *scriptReader) isWholeVariable(t *token) bool {
	r.variable = cmp.Or(r.variable, t.text)
	return t.kind == nameToken && t.text == r.variable && !slices.Contains([]string{"i", "j"}, t.text[strings.LastIndex(t.text, "_")+1:])
}

// attach rewrites the tokens in place.
func (r *scriptReader) attach(ts tokens) tokens {
	r.depth++
	if r.depth > maxNesting {
		failNesting(ts.at(0).at)
	}
	defer func() { r.depth-- }()
	kept := ts[:0]
	for i := 0; i < len(ts); {
		t := ts[i]
		kept, i = append(kept, t), i+1
		if t.is("‖") && ts.at(i).is("^") && ts.at(ts.groupEnd(i+1)).is("_") { // ‖v‖^2_2
			end := ts.groupEnd(i + 1)
			kept, i = append(kept, ts[i:end]...), end
		}
		switch {
		case t.kind == nameToken:
			i, kept = r.attachTo(t, ts, i, kept)
		case t.is("∇", "‖") && ts.at(i).is("_"): // the variable of a gradient, and the 2 of the Euclidean norm
			content, end := ts.script(i)
			if len(content) != 1 || t.is("‖") && content[0].text != "2" || t.is("∇") && !r.isWholeVariable(content[0]) {
				ts[i].at.fail("this subscript is not read: a gradient is in all variables, as ∇f(x), and a norm is Euclidean, as ‖v‖")
			}
			i = end
		}
	}
	return kept
}

// attachTo reads the scripts of t from token i on. A power, which may stand before a subscript, is kept.
func (r *scriptReader) attachTo(t *token, ts tokens, i int, kept tokens) (int, tokens) {
	base := t.text
	var power tokens
	for {
		if ts.at(i).is("*") && ts.touches(i) && strings.HasSuffix(t.text, "_") && !r.given[t.text] { // x_*
			t.text, i = t.text+"star", i+1
		}
		content, end := ts.script(i)
		switch {
		case end == i:
			return i, append(kept, power...)
		case ts[i].is("_"):
			r.attachSubscript(t, content)
		case ts[i].is("^") && ts[i+1].is("+", "-") && !r.endsOperand(ts[i+1]): // as in a^-1
			return i, append(kept, power...)
		case r.attachMark(t, base, ts[i], content):
		case power == nil && ts.at(end).is("_") && (ts[i].is("^") || ts[i].kind == exponentToken):
			power = r.attach(slices.Clone(ts[i:end]))
		default:
			return i, append(kept, power...)
		}
		t.to, i = ts[end-1].to, end
		t.typed = r.text[t.from:t.to]
	}
}

func (r *scriptReader) attachSubscript(t *token, content tokens) {
	index, isIndex := readIndex(content)
	if mark := content.joined(); len(content) == 1 && r.attachSign(t, mark) {
		return
	}
	subscript := slices.Clone(r.attach(content))
	t.subscript = &subscript
	switch {
	case isIndex && index.letter == "":
		t.text += "_" + index.number(0)
	case isIndex && (index.shifted() || index.letter == "k"):
		t.setIndex(index)
	case len(subscript) == 1 && subscript[0].kind == nameToken && subscript[0].index == nil:
		t.text += "_" + subscript[0].text
	case !isNotation(t.text):
		t.at.fail("the subscript of %s is neither an index nor a label: write x_{k+1} or x_{prev}, and a prox as prox_{step g}(x)", t.typed)
	}
}

// attachSign reads the sign in x⁺, x⁻, x* and x′.
func (*scriptReader) attachSign(t *token, sign string) bool {
	switch sign {
	case "+":
		t.setIndex(index{offset: 1})
	case "-":
		t.setIndex(index{offset: -1})
	case "*", "⋆":
		t.text += "_star"
	case "′":
		t.text += "'"
	default:
		return false
	}
	return true
}

// attachMark reads a superscript or a group in brackets as part of the name, if it is that.
func (r *scriptReader) attachMark(t *token, base string, opening *token, content tokens) bool {
	above := opening.is("^") || opening.kind == exponentToken
	if above && len(content) == 1 && r.attachSign(t, content[0].text) {
		return true
	}
	index, isIndex := readIndex(content)
	kind := "["
	if above {
		kind = "^"
	}
	usual := r.usual(kind)
	// The brackets of α^{(k)} are of no use to a power.
	looksLikeEntry := above && isIndex && content[0].is("(") && content[0].from > opening.to && r.latex && !index.shifted()
	switch {
	case above && r.latex && r.isLabel(content):
		t.text = withStem(t.text, stem(t.text)+"_"+content[0].text)
	case !isIndex || t.index != nil, r.latex && opening.is("{"):
		return false
	case usual[base] != "" && index.letter == "":
		t.text += "_" + index.number(0)
	case usual[base] != "" && slices.Contains([]string{usual[base], "N"}, index.letter), !above && index.letter == "k":
		t.setIndex(index)
	case index.letter == "" || !r.lettersUsed[[2]string{kind, index.letter}] && !looksLikeEntry || opening.typed == "**":
		return false
	case above:
		t.at.fail("%s may be a power or an entry of a sequence: write (%s)^%s for a power, or give the entries a value, as in param %[2]s^%[3]s = 0.5", t.typed+"^"+content.joined(), t.typed, index.letter)
	default:
		t.setIndex(index)
	}
	return true
}

// endsOperand reports whether no operand follows a sign, so that it is the whole of a superscript.
func (r *scriptReader) endsOperand(sign *token) bool {
	after := strings.TrimLeft(r.text[sign.to:], " \t")
	return after == "" || strings.ContainsRune("+-=:&,;)]}$#\n", rune(after[0])) || strings.HasPrefix(after, `\right`) || strings.HasPrefix(after, `\\`)
}

func (t *token) setIndex(i index) {
	if t.index != nil {
		t.at.fail("%s has two indices: keep one", t.typed)
	}
	t.text, t.index = strings.TrimSuffix(t.text, "_"), &i
}

// subscripted writes a name with an index, as in x_{k+1}.
func subscripted(base string, i index, letter string) string {
	shift := i.number(0)
	if shift[0] != '-' {
		shift = "+" + shift
	}
	return fmt.Sprintf("%s_{%s%s}", base, letter, strings.TrimSuffix(shift, "+0"))
}
