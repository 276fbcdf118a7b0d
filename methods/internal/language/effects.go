package language

import "slices"

// definition is one value that a line gives a name.
type definition struct {
	target  *name
	value   *expr
	inStart bool
	implied bool
	read    bool // by any line
	live    bool // by a line that has an effect
}

// checkEffects tells of each value that does not reach the output, the measure or given. The user
// believes that it is part of the method.
func (n *names) checkEffects(reported *expr) {
	var all []*definition
	current, lastInBody := map[string]*definition{}, map[string]*definition{}
	sources := map[*name][2]*definition{} // what a name reads in the first pass, and in the later ones
	define := func(statements []assignment, inStart bool) {
		for _, a := range statements {
			eachRead(&expr{args: a.values}, func(r *name) { sources[r] = [2]*definition{current[r.text]} })
			for i, target := range a.targets {
				d := &definition{target: target, value: a.values[i], inStart: inStart, implied: a.implied}
				all, current[target.text] = append(all, d), d
				if !inStart {
					lastInBody[target.text] = d
				}
			}
		}
	}
	readNow := func(lines ...*expr) {
		eachRead(&expr{args: lines}, func(r *name) { sources[r] = [2]*definition{current[r.text]} })
	}
	define(n.starts, true)
	readNow(n.given, n.limit)
	define(n.body, false)
	eachRead(&expr{args: valuesOf(n.body)}, func(r *name) {
		if first := sources[r][0]; first == nil || first.inStart {
			sources[r] = [2]*definition{first, lastInBody[r.text]}
		}
	})
	readNow(n.output, n.measure)

	for _, pair := range sources {
		if pair[0] != nil {
			pair[0].read = true
		}
	}
	for pending := append(n.afterStart(), reported); len(pending) > 0; pending = pending[1:] {
		eachRead(pending[0], func(r *name) {
			for _, d := range sources[r] {
				if d != nil && !d.live {
					d.live, pending = true, append(pending, d.value)
				}
			}
		})
	}
	for _, d := range all {
		switch t := d.target; {
		case d.live || d.implied || slices.Contains(n.unread, t.text):
		case d.inStart && n.assigned[t.text] != nil && n.carried[t.text] == nil:
			n.reportReplaced(t, d.value, d.read, n.assigned[t.text])
		default:
			n.warn(t.at, "this value of %s has no effect on the point that is reported: use it, name it in an output line, or remove it", t.typed)
		}
	}
}

// reportReplaced tells of a start that the body replaces unread. If no other line reads it either, and
// it makes a call, it is refused: the analysis would be of a run from another point.
func (s *syntax) reportReplaced(target *name, value *expr, read bool, by *name) {
	const message = "this start of %s has no effect on the passes, as line %d assigns it before the body reads it"
	calls := false
	eachSource(value, func(text string) { calls = calls || text == "" })
	if calls && !read {
		target.at.fail(message+": start the names that the body reads first", target.typed, by.at.line)
	}
	s.warn(target.at, message, target.typed, by.at.line)
}
