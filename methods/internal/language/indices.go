package language

import (
	"cmp"
	"strings"
)

// eachName visits every name of the text, those in the subscript of a prox too.
func (s *source) eachName(visit func(*name)) {
	var walk func(tokens)
	walk = func(ts tokens) {
		for _, t := range ts {
			if t.kind != nameToken {
				continue
			}
			visit(t)
			if t.subscript != nil && t.index == nil {
				walk(*t.subscript)
			}
		}
	}
	for _, statement := range s.statements {
		walk(statement)
	}
}

// findIndices settles the letter that counts the passes, and calls it k. In a text with indices,
// x_k then becomes an entry of x. In any other it is a name.
func (s *source) findIndices() {
	indexed := s.findCounter()
	letter := s.counter.letter
	roles, sequences := map[string]role{}, map[string]bool{}
	s.eachName(func(n *name) {
		base, suffixed := strings.CutSuffix(n.text, "_"+letter)
		if n.role != noRole {
			roles[n.text] = max(roles[n.text], n.role)
		}
		if n.index != nil || suffixed && n.role == bodyTarget {
			sequences[base] = true
		}
	})
	if indexed {
		s.eachName(func(n *name) {
			base, suffixed := strings.CutSuffix(n.text, "_"+letter)
			undefined := roles[n.text] == noRole && (roles[base] != noRole && roles[base] != termName || builtIn[base] != "")
			switch {
			case n.index != nil && roles[n.text] == termName:
				n.at.fail("%s is a term, which is the same in every pass, so it cannot have an index", n.typed)
			case n.index != nil && n.role == noRole && roles[n.text] == noRole && roles[n.text+"_"+letter] == parameterName:
				n.text, n.index = n.text+"_"+letter, nil
			case suffixed && n.index == nil && roles[n.text] < parameterName && (sequences[base] || undefined):
				n.text, n.index = base, &index{letter: letter, suffix: true}
			}
		})
	}
	s.separateConstants()
	s.renameCounter()
}

// findCounter reports whether any name has an index.
func (s *source) findCounter() (indexed bool) {
	c := &s.counter
	s.eachName(func(n *name) {
		switch {
		case n.index == nil || n.index.letter == "N" && n.role == noRole && c.letter != "N":
			return
		case c.letter == "":
			c.letter, c.at = n.index.letter, n.at
		case n.index.letter != "" && n.index.letter != c.letter:
			n.at.fail("%s is counted by %s, but line %d counts the passes by %s: use one letter", n.typed, n.index.letter, c.at.line, c.letter)
		}
		indexed = true
	})
	c.letter = cmp.Or(c.letter, "k")
	return indexed
}

// separateConstants keeps a sequence such as m_k or α_k apart from the constant m or α.
func (s *source) separateConstants() {
	constant, assigned := map[string]bool{}, map[string]bool{}
	s.eachName(func(n *name) {
		constant[n.text] = constant[n.text] || n.role == parameterName || builtIn[n.text] != ""
		assigned[n.text] = assigned[n.text] || n.role == bodyTarget && n.index != nil
	})
	s.eachName(func(n *name) {
		switch {
		case n.index == nil:
		case n.text == s.counter.letter:
			n.at.fail("%s counts the passes, so it cannot have an index: choose another name", n.text)
		case constant[n.text] && assigned[n.text]:
			n.text += "_" + s.counter.letter
		}
	})
}

func (s *source) renameCounter() {
	c := s.counter
	if c.letter == "k" {
		return
	}
	s.eachName(func(n *name) {
		switch {
		case n.text == "k":
			n.at.fail("line %d counts the passes by %s, so k has no meaning: write %[2]s, or choose another name", c.at.line, c.letter)
		case n.text == c.letter && n.text != "_":
			n.text = "k"
		}
	})
}
