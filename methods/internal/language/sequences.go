package language

import (
	"maps"
	"slices"
)

// sequence is a name that the body uses with an index. The entries x_{k+1/2} and x_{k−1/2} are
// one sequence, and x_k is of another.
type sequence struct {
	base, fraction string
	low            int   // the lowest offset in the body
	assigned       *name // the target with the highest offset, or nil for a constant
}

// top returns the offset of the entry that a pass assigns.
func (q *sequence) top() int { return offsetOf(q.assigned) }

// carried reports whether a pass reads an entry from an earlier one.
func (q *sequence) carried() bool { return q.assigned != nil && q.low < q.top() }

// newest returns the offset of the newest entry that a pass finds, which the other lines call by the bare name.
func (q *sequence) newest() int { return max(q.top()-1, q.low) }

func offsetOf(n *name) int {
	if n.index == nil {
		return 0
	}
	return n.index.offset
}

// entry is an element of a sequence: that of the index k + offset, in a pass.
type entry struct {
	base string
	index
}

// sequences rewrites a body such as x_{k+1} = x_k + β(x_k − x_{k−1}) to one that assigns plain
// names, and ends by moving each sequence on.
type sequences struct {
	*syntax
	list  []*sequence
	byKey map[[2]string]*sequence // by base and fraction
	// numbered lists the first entries that the text gives by their numbers.
	numbered []numbered
}

func (s *syntax) removeIndices() {
	r := &sequences{syntax: s, byKey: map[[2]string]*sequence{}}
	r.find()
	r.moveNumberedToStart()
	r.sort()
	r.warnOfDelays()
	r.chooseFirstPass()
	r.renameStarts()
	r.startNumbered()
	r.renameBody()
	r.renameOtherLines()
	r.moveOn()
}

func (r *sequences) of(n *name) *sequence {
	if n.index == nil {
		return r.byKey[[2]string{n.text}]
	}
	return r.byKey[[2]string{n.text, n.index.fraction}]
}

func (r *sequences) find() {
	// The order of the list is that of the states, which stored results rely on. A bare x_k that is read does not count for it.
	for _, all := range []bool{false, true} {
		eachName(r.body, func(n *name, assigned bool) {
			if n.index != nil && r.of(n) == nil && (all || assigned || !n.index.suffix) {
				q := &sequence{base: n.text, fraction: n.index.fraction, low: n.index.offset}
				r.byKey[[2]string{q.base, q.fraction}], r.list = q, append(r.list, q)
			}
		})
	}
	eachName(r.body, func(n *name, assigned bool) {
		if q := r.of(n); q != nil {
			q.low = min(q.low, offsetOf(n))
			if assigned && (q.assigned == nil || offsetOf(n) > q.top()) {
				q.assigned = n
			}
		}
	})
	entries := 0
	for _, q := range r.list {
		if q.assigned == nil {
			continue
		}
		if entries += 1 + q.top() - q.low; entries > maxNames {
			q.assigned.at.fail("there are too many names and entries of sequences: the limit is %d", maxNames)
		}
	}
	eachName(slices.Concat(r.starts, r.body), func(n *name, _ bool) {
		q := r.of(n)
		switch {
		case n.index == nil:
		case n.index.letter == "" && q != nil && q.assigned == nil && r.givesValue[n.text]:
			r.warn(n.at, "%s is read as %s, which is the same in every pass: a positive part is max(%[2]s, 0)", n.typed, r.label(n.text))
		case n.index.letter == "N" && r.counter.letter != "N":
			n.at.fail("%s is known only after the last pass, so only output and measure can use it", n.typed)
		case n.index.fraction != "" && (q == nil || q.assigned == nil) && r.isSequence(n.text):
			n.at.fail("%s is never assigned: give it a line of its own in the body", n.typed)
		}
	})
}

func (r *sequences) isSequence(base string) bool {
	q := r.byKey[[2]string{base}]
	return q != nil && q.assigned != nil
}

// nameOf returns the plain name of an entry.
func (r *sequences) nameOf(q *sequence, offset int) string {
	text := q.base
	if offset != q.newest() || q.fraction != "" {
		text = subscripted(q.base, index{offset: offset, fraction: q.fraction}, r.counter.letter)
	}
	r.entries[text] = entry{q.base, index{offset: offset, fraction: q.fraction}}
	return text
}

func (r *sequences) renameBody() {
	var renames []func() // they wait, as a sequence is found by its name
	done := map[*sequence]bool{}
	eachName(r.body, func(n *name, assigned bool) {
		q := r.of(n)
		switch {
		case q == nil || q.assigned == nil:
			return
		case offsetOf(n) > q.top(), assigned && offsetOf(n) != q.top():
			r.failToFit(n, q)
		case n.index == nil && !assigned && done[q] && q.top() != 0 && q.assigned.index.letter != "":
			r.warn(n.at, "%s has no index, so it is read as %s, and not as the %s above it", n.typed, subscripted(q.base, index{}, r.counter.letter), q.assigned.typed)
		}
		done[q] = done[q] || assigned
		text := r.nameOf(q, offsetOf(n))
		renames = append(renames, func() { n.text = text })
	})
	for _, rename := range renames {
		rename()
	}
}

func (r *sequences) failToFit(n *name, q *sequence) {
	n.at.fail("%s does not fit the assignment to %s on line %d: a pass assigns one entry of a sequence, and reads that or earlier ones", n.typed, q.assigned.typed, q.assigned.at.line)
}

// renameStarts names the entries in the start lines, where k is that of the first pass. If a line
// starts the very entry that the first pass assigns, its k is the one before.
func (r *sequences) renameStarts() {
	early := map[*sequence]int{}
	eachName(r.starts, func(n *name, assigned bool) {
		if q := r.of(n); assigned && n.index != nil && q != nil && q.carried() && n.index.offset == q.top() && early[q] == 0 {
			early[q] = 1
			r.warn(n.at, "the first pass assigns %s, so this line is read as the start of the entry before it, %s", n.typed, r.atPass(entry{q.base, *n.index}, -1))
		}
	})
	eachName(r.starts, func(n *name, _ bool) {
		q := r.of(n)
		if n.index == nil || q == nil || q.assigned == nil {
			return
		}
		if n.index.offset > q.top() {
			r.failToFit(n, q)
		}
		n.text = r.nameOf(q, n.index.offset-early[q])
	})
}

// renameOtherLines reads x_N in output and measure, and refuses any other index outside the body.
func (r *sequences) renameOtherLines() {
	inGiven := map[*name]bool{}
	eachRead(r.given, func(n *name) { inGiven[n] = true })
	eachRead(&expr{args: r.afterStart()}, func(n *name) {
		if base, ok := cutIndex(n.text, "N"); ok && n.index == nil && r.isSequence(base) && !r.givesValue[n.text] {
			n.text, n.index = base, &index{letter: "N"}
		}
		q := r.of(n)
		if n.index == nil || q == nil || q.assigned == nil {
			return
		}
		// After the last pass, the name of the offset j holds the entry of the index first + N + j, unless it is not moved on.
		offset := n.index.offset - r.counter.first
		if !q.carried() {
			offset++
		}
		if n.index.letter != "N" || offset < q.low || offset > q.newest() || inGiven[n] {
			n.at.fail("%s has an index that this line cannot use: write %s for the newest entry, which after the last pass is %s",
				n.typed, q.base, subscripted(q.base, index{offset: r.counter.first + q.top() - 1, fraction: q.fraction}, "N"))
		}
		n.text = r.nameOf(q, offset)
	})
}

// moveOn ends the body with the line that hands each entry to the name of the one before.
func (r *sequences) moveOn() {
	line := assignment{implied: true}
	for _, q := range r.list {
		for i := q.low; q.carried() && i < q.top(); i++ {
			line.targets = append(line.targets, newName(r.nameOf(q, i), q.assigned.at))
			line.values = append(line.values, variable(newName(r.nameOf(q, i+1), q.assigned.at)))
		}
	}
	if line.targets != nil {
		r.body = append(r.body, line)
	}
}

// chooseFirstPass finds the k of the first pass. It is the one that the text states, or else the one
// that fits the numbered starts, such as t_1 = 1, and is nearest to the one at which x₁ is made from x₀.
func (r *sequences) chooseFirstPass() {
	c := &r.counter
	usual, others := r.usualFirstPass()
	settled := c.stated != nil
	if !settled {
		c.first = usual
	}
	// A start lies before the entry that the first pass assigns, and is not older than those that it reads.
	starts := r.numberedStarts()
	for _, s := range starts {
		if !settled {
			c.first = min(c.first, s.offset-s.low)
		}
	}
	for _, s := range starts {
		if !settled {
			c.first = max(c.first, s.offset+1-s.top())
		}
	}
	for _, s := range starts {
		if s.offset >= c.first+s.top() || s.offset < c.first+s.low {
			s.name.at.fail("%s does not fit a first pass at %s = %d, which assigns %s and reads back to %s: start the entries that it reads", s.name.typed, c.letter, c.first,
				r.atPass(entry{s.base, index{offset: s.top(), fraction: s.fraction}}, 0), r.atPass(entry{s.base, index{offset: s.low, fraction: s.fraction}}, 0))
		}
	}
	if i := slices.IndexFunc(others, func(first int) bool { return first != usual }); i >= 0 && !settled && len(starts) == 0 {
		eachRead(&expr{args: valuesOf(r.body)}, func(n *name) {
			if n.text == "k" && !settled {
				r.warn(n.at, "the indices leave open where %s begins, and it is taken to be %d: to say so, or to begin at %d, add a line such as %[1]s = %[3]d, %[4]d, …", c.letter, usual, others[i], others[i]+1)
				settled = true
			}
		})
	}
}

// usualFirstPass returns the k at which x₁ is made, and those at which the other sequences get their entry 1.
// Without x it is the least of those. Scalars count only if no vector has an index.
func (r *sequences) usualFirstPass() (usual int, others []int) {
	vectors, firsts := r.vectorNames(), map[bool]map[string]int{true: {}, false: {}}
	for _, q := range r.list {
		if counted := q.carried() && q.assigned.index != nil && q.assigned.index.letter != ""; counted && q.fraction == "" {
			firsts[vectors[q.base]][q.base] = max(1-q.top(), 0)
		}
	}
	deciding := firsts[len(firsts[true]) > 0]
	others = slices.Sorted(maps.Values(deciding))
	if usual, ok := deciding["x"]; ok || len(others) == 0 {
		return usual, others
	}
	return others[0], others
}

// atPass writes an entry with the index that it has in a pass, counted from 0.
func (s *syntax) atPass(e entry, pass int) string {
	number := e.number(s.counter.first + pass)
	base, _ := cutIndex(s.label(e.base), s.counter.letter)
	if len(number) > 1 {
		number = "{" + number + "}"
	}
	return base + "_" + number
}
