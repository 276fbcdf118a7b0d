package language

import (
	"fmt"
	"strings"
)

// sequence is a name that the body uses with an index, and the range of that index.
type sequence struct {
	low      int
	assigned *name // the occurrence with the highest index that is assigned
	ready    bool  // a walk through the body has passed its assignment
}

// removeIndices rewrites a body such as x_{k+1} = x_k + β(x_k − x_{k−1}) to one that
// assigns plain names, and ends by moving each sequence on. The newest entry that a pass
// finds is called x, so that is the name in the other lines.
func (s *syntax) removeIndices() {
	sequences, order := map[string]*sequence{}, []*sequence{}
	indexed := false
	eachName(s.body, func(n *name, _ bool) { indexed = indexed || n.indexed })
	if !indexed { // then x_k is a name like any other
		return
	}
	eachName(s.body, func(n *name, assigned bool) {
		base, suffixed := strings.CutSuffix(n.text, "_k")
		if (n.indexed || suffixed && assigned) && sequences[base] == nil {
			sequences[base] = &sequence{low: n.index}
			order = append(order, sequences[base])
		}
	})
	of := func(n *name) *sequence {
		if base, ok := strings.CutSuffix(n.text, "_k"); ok && sequences[base] != nil {
			n.text, n.indexed = base, true
		}
		return sequences[n.text]
	}
	eachName(s.body, func(n *name, assigned bool) {
		if q := of(n); q != nil {
			if q.low = min(q.low, n.index); assigned && (q.assigned == nil || n.index > q.assigned.index) {
				q.assigned = n
			}
		}
	})
	for _, e := range s.afterStart() {
		e.walk(func(e *expr) {
			if e.isVariable() {
				if of(e.name); e.name.indexed {
					e.at.fail("%s has an index, which only the body and a start may have: write %s for its newest value", e.name.typed, e.name.text)
				}
			}
		})
	}
	shift := assignment{}
	for _, q := range order {
		for i := q.low; q.assigned != nil && i < q.assigned.index; i++ {
			shift.targets = append(shift.targets, q.entry(i))
			shift.values = append(shift.values, &expr{at: q.assigned.at, name: q.entry(i + 1)})
		}
	}
	var renames []func()
	rename := func(inBody bool) func(*name, bool) {
		return func(n *name, assigned bool) {
			q := of(n)
			switch {
			case q == nil || q.assigned == nil || !inBody && !n.indexed:
				return
			case n.index > q.assigned.index, inBody && assigned && n.index != q.assigned.index:
				n.at.fail("%s does not fit the assignment to %s on line %d: a pass assigns one entry of a sequence, and reads that or earlier ones", n.typed, q.assigned.typed, q.assigned.at.line)
			case n.index == q.assigned.index && !q.ready && !assigned:
				n.at.fail("%s is read before line %d assigns it: put the lines in the order in which they are computed, and give a new value a higher index than the old", n.typed, q.assigned.at.line)
			}
			q.ready = q.ready || assigned
			text := q.entry(n.index).text
			renames = append(renames, func() { n.text = text })
		}
	}
	eachName(s.body, rename(true))
	eachName(s.starts, rename(false))
	for _, do := range renames {
		do()
	}
	if shift.targets != nil {
		s.body = append(s.body, shift)
	}
}

// entry returns the plain name of one entry of the sequence.
func (q *sequence) entry(index int) *name {
	n := &name{token: q.assigned.token}
	if index != max(q.assigned.index-1, q.low) {
		n.text = strings.Replace(fmt.Sprintf("%s_{k%+d}", n.text, index), "+0", "", 1)
	}
	n.typed = n.text
	return n
}

// eachName visits the variables of some statements in the order in which they are run.
func eachName(statements []assignment, visit func(n *name, assigned bool)) {
	for _, a := range statements {
		for _, value := range a.values {
			eachRead(value, func(n *name) { visit(n, false) })
		}
		for _, target := range a.targets {
			visit(target, true)
		}
	}
}

// eachRead visits the variables of an expression, which may be nil. The term of a call is not one.
func eachRead(e *expr, visit func(*name)) {
	if e == nil {
		return
	}
	if e.isVariable() {
		visit(e.name)
	}
	for i, arg := range e.args {
		if i > 0 || !namesTerm(e) {
			eachRead(arg, visit)
		}
	}
}

// afterStart returns the expressions of the given, output and measure lines.
func (s *syntax) afterStart() (all []*expr) {
	for _, e := range []*expr{s.given, s.limit, s.output, s.measure} {
		if e != nil {
			all = append(all, e)
		}
	}
	return all
}
