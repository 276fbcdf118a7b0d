package language

import (
	"slices"
	"strings"
)

// A paper gives the first entries of its sequences by number, as in y_1 = x_0 and t_1 = 1. Each
// such name stays a name of its own, and the entry with its number is started from it.

var numberedPattern = pattern(`^(.+?)(_?)(-?\d{1,2}(?:/[2-9])?)$`)

// numbered is a name such as t_1, of a sequence that the body assigns.
type numbered struct {
	*sequence
	name   *name
	offset int
}

func cutIndex(text, letter string) (base string, ok bool) { return strings.CutSuffix(text, "_"+letter) }

// numberedOf returns the entry that a name stands for. A name with a digit and no subscript, such
// as y1, stands for none if the text both gives it a value and reads it.
func (r *sequences) numberedOf(n *name) (e numbered, ok bool) {
	if n.index != nil || n.text == startPoint || !isDigit(rune(n.text[len(n.text)-1])) {
		return e, false
	}
	match := numberedPattern().FindStringSubmatch(n.text)
	if match == nil || match[2] == "" && !strings.ContainsAny(n.typed, subscriptDigits) && r.givesValue[n.text] && r.isRead[n.text] {
		return e, false
	}
	i := indexAt(match[3])
	for _, base := range []string{match[1] + "_" + r.counter.letter, match[1]} {
		if q := r.byKey[[2]string{base, i.fraction}]; q != nil && q.assigned != nil {
			return numbered{q, n, i.offset}, true
		}
	}
	return e, false
}

// moveNumberedToStart makes a start of each line such as t_1 = 1, unless it reads what the body assigns.
func (r *sequences) moveNumberedToStart() {
	inBody := map[string]bool{}
	eachName(r.body, func(n *name, assigned bool) { inBody[n.text] = inBody[n.text] || assigned })
	var body []assignment
	moved := false
	for _, a := range r.body {
		isStart := true
		eachName([]assignment{a}, func(n *name, assigned bool) {
			_, isNumbered := r.numberedOf(n)
			isStart = isStart && (isNumbered && assigned || !assigned && !inBody[n.text] && n.index == nil && n.text != "k")
		})
		if !isStart {
			body = append(body, a)
			continue
		}
		r.starts, moved = append(r.starts, a), true
		for _, target := range a.targets {
			inBody[target.text] = false
		}
	}
	r.body = body
	if moved {
		slices.SortStableFunc(r.starts, func(a, b assignment) int { return int(a.from - b.from) })
	}
}

// definitions lists the numbered names that a parameter or a start line gives a value, but for
// the entries that have a start line under their own name.
func (r *sequences) definitions() (list []numbered) {
	var targets []*name
	for _, p := range r.parameters {
		targets = append(targets, p.name)
	}
	byName := map[*sequence]bool{}
	eachName(r.starts, func(n *name, assigned bool) {
		if assigned {
			targets = append(targets, n)
			if q := r.of(n); q != nil && q.assigned != nil && (n.index == nil || n.index.offset >= q.newest()) {
				byName[q] = true
			}
		}
	})
	for _, target := range targets {
		if e, ok := r.numberedOf(target); ok && e.carried() && !byName[e.sequence] && (target.role != parameterName || !r.isRead[target.text]) {
			list = append(list, e)
		}
	}
	return list
}

// numberedStarts returns the last numbered entry that is given of each sequence that is carried.
func (r *sequences) numberedStarts() (last []numbered) {
	r.numbered = r.definitions()
	for _, e := range r.numbered {
		i := slices.IndexFunc(last, func(other numbered) bool { return other.sequence == e.sequence })
		if i < 0 {
			last = append(last, e)
		} else if e.offset > last[i].offset {
			last[i] = e
		}
	}
	return last
}

// checkRecomputed tells of each numbered start whose entry a pass computes without reading it.
func (r *sequences) checkRecomputed() {
	for _, a := range r.starts {
		for i, target := range a.targets {
			if e, ok := r.numberedOf(target); ok && !e.carried() && e.offset >= r.counter.first+e.top() {
				if r.isRead[target.text] {
					r.warn(target.at, "line %d computes this entry anew, so this start counts only where %s is written with its number", e.assigned.at.line, target.typed)
				} else {
					r.reportReplaced(target, a.values[i], false, e.assigned)
				}
				r.unread = append(r.unread, target.text)
			}
		}
	}
}

// startNumbered starts each entry from the name with its number, and gives a value to each numbered name that is only read.
func (r *sequences) startNumbered() {
	copyOf := func(target, value string, at *name) assignment {
		to := newName(target, at.at)
		to.typed = at.typed
		return assignment{targets: []*name{to}, values: []*expr{variable(newName(value, at.at))}, implied: true}
	}
	found := func(e numbered) (text string, ok bool) { // the name under which the first pass finds the entry
		offset := e.offset - r.counter.first
		if !e.carried() || offset < e.low || offset >= e.top() {
			return "", false
		}
		return r.nameOf(e.sequence, offset), true
	}
	started := map[string]bool{}
	eachName(r.starts, func(n *name, assigned bool) { started[n.text] = started[n.text] || assigned })
	var before, after []assignment
	for _, e := range r.numbered {
		if text, ok := found(e); ok {
			after, started[text] = append(after, copyOf(text, e.name.text, e.name)), true
		}
	}
	r.checkRecomputed()
	valued := map[string]bool{}
	for _, p := range r.parameters {
		valued[p.name.text] = true
	}
	resolve := func(inStart bool) func(*name, bool) {
		return func(n *name, assigned bool) {
			e, isNumbered := r.numberedOf(n)
			if valued[n.text] = valued[n.text] || assigned; valued[n.text] || r.givesValue[n.text] && !inStart {
				return
			}
			text, isFound := "", false
			if isNumbered {
				text, isFound = found(e)
			}
			switch {
			case isFound && started[text] && !inStart:
				after, valued[n.text] = append(after, copyOf(n.text, text, n)), true
			case n.text == "x_0" && (!isNumbered || !e.carried() || r.counter.first+e.top() > 0):
				if isNumbered && e.carried() && r.counter.first+e.low > 0 && !started[e.base] {
					r.warn(n.at, "the first pass has %s = %d and reads %s, which has no start, so that is %s too: if a step lies between the two, give it a line",
						r.counter.letter, r.counter.first, r.atPass(entry{e.base, index{offset: e.newest()}}, 0), n.typed)
				}
				n.text = startPoint
			case isFound && !started[text]:
				before, valued[n.text] = append(before, copyOf(n.text, text, n)), true
			case isNumbered && e.offset == 0 && inStart && !e.carried():
				n.text = startPoint
			case isNumbered:
				n.at.fail("%s has no value here, as the first pass has %s = %d: give it one in a start line, write x0 for the starting point, or give a range such as %[2]s = 1, 2, …", n.typed, r.counter.letter, r.counter.first)
			}
		}
	}
	eachName(r.starts, resolve(true))
	eachName(r.body, resolve(false))
	eachRead(&expr{args: r.afterStart()}, func(n *name) { resolve(false)(n, false) })
	r.starts = slices.Concat(before, r.starts, after)
}
