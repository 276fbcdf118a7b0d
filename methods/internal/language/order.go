package language

import (
	"cmp"
	"slices"
)

// The lines of a program run from top to bottom, and those of a paper hold in any order.

// sort moves each line that defines an entry above the first line that reads it, since equations
// with indices hold in any order. Lines that share a plain name which one of them assigns keep theirs.
func (r *sequences) sort() {
	if len(r.list) == 0 {
		return
	}
	writers := map[*sequence][]int{}
	for i, a := range r.body {
		for _, target := range a.targets {
			if q := r.of(target); q != nil {
				writers[q] = append(writers[q], i)
			}
		}
	}
	var sorted []assignment
	uses := r.plainUses()
	placed, waiting := make([]bool, len(r.body)), make([]bool, len(r.body))
	var place func(i, depth int)
	place = func(i, depth int) {
		waiting[i] = true
		eachRead(&expr{args: r.body[i].values}, func(n *name) {
			q := r.of(n)
			if q == nil || q.assigned == nil || offsetOf(n) != q.top() || placed[writers[q][0]] {
				return
			}
			writer := writers[q][0]
			if len(writers[q]) > 1 || waiting[writer] || depth == maxNesting || n.index == nil || r.sharesPlainName(writer, placed, uses) {
				n.at.fail("%s is read before line %d assigns it: put the lines in the order in which they are computed, and give a new value a higher index than the old", n.typed, r.body[writer].targets[0].at.line)
			}
			place(writer, depth+1)
		})
		sorted, placed[i] = append(sorted, r.body[i]), true
	}
	for i := range r.body {
		if !placed[i] {
			place(i, 0)
		}
	}
	r.body = sorted
}

// plainUse is a line that uses a name with no index.
type plainUse struct {
	line    int
	assigns bool
}

// plainUses returns the lines that use each name with no index, in order.
func (r *sequences) plainUses() map[string][]plainUse {
	uses := map[string][]plainUse{}
	for i := range r.body {
		eachName(r.body[i:i+1], func(n *name, assigned bool) {
			if list, use := uses[n.text], (plainUse{i, assigned}); r.of(n) == nil && (len(list) == 0 || list[len(list)-1] != use) {
				uses[n.text] = append(list, use)
			}
		})
	}
	return uses
}

// sharesPlainName reports whether a line may not be moved above those before it that are not yet placed.
func (r *sequences) sharesPlainName(line int, placed []bool, uses map[string][]plainUse) bool {
	assigns := map[string]bool{}
	eachName(r.body[line:line+1], func(n *name, assigned bool) { assigns[n.text] = assigns[n.text] || assigned })
	for text, assigned := range assigns {
		if slices.ContainsFunc(uses[text], func(u plainUse) bool { return u.line < line && !placed[u.line] && (assigned || u.assigns) }) {
			return true
		}
	}
	return false
}

// warnOfDelays tells of each name with no index that is read above the line that defines it from
// entries which were known by then. Its author may have taken the lines to hold in any order.
func (r *sequences) warnOfDelays() {
	if len(r.list) == 0 {
		return
	}
	vectors, early, settled := r.vectorNames(), map[string]*name{}, map[string]bool{}
	settle := func(n *name, assigned bool) { settled[n.text] = settled[n.text] || assigned }
	eachName(r.starts, settle)
	for _, a := range r.body {
		target := a.targets[0]
		if use := early[target.text]; use != nil && !settled[target.text] && vectors[target.text] && len(a.targets) == 1 && r.readsOnlyOldEntries(a.values[0]) {
			r.warn(use.at, "%s has no index, so here it has its value from the pass before: if you mean that of this pass, assign it first", use.typed)
		}
		eachName([]assignment{a}, func(n *name, assigned bool) {
			if !assigned && r.of(n) == nil {
				early[n.text] = cmp.Or(early[n.text], n)
			}
			settle(n, assigned)
		})
	}
}

// readsOnlyOldEntries reports whether a value reads entries of sequences, and none that the pass makes a state of.
func (r *sequences) readsOnlyOldEntries(value *expr) bool {
	some, made := false, false
	eachRead(value, func(n *name) {
		if q := r.of(n); q != nil && q.assigned != nil {
			some, made = true, made || q.carried() && offsetOf(n) == q.top()
		}
	})
	return some && !made
}

// hoistConstants moves the lines that give a name one constant value to the top, if one of them
// stands below its use, as in "where α = 1/L".
func (n *names) hoistConstants() {
	writes, readFirst := map[string]int{}, map[string]bool{}
	eachName(n.body, func(r *name, assigned bool) {
		if assigned {
			writes[r.text]++
		} else if writes[r.text] == 0 {
			readFirst[r.text] = true
		}
	})
	var constants, others []assignment
	needed := false
	for _, a := range n.body {
		text := a.targets[0].text
		isConstant := len(a.targets) == 1 && !a.implied && writes[text] == 1 && n.started[text] == nil && !n.vectors[text]
		eachRead(a.values[0], func(r *name) { isConstant = isConstant && writes[r.text] == 0 && r.text != "k" })
		if isConstant {
			constants, needed, writes[text] = append(constants, a), needed || readFirst[text], 0
		} else {
			others = append(others, a)
		}
	}
	if needed {
		n.body = slices.Concat(constants, others)
	}
}
