package sdp

import (
	"bytes"
	"math/big"
	"strconv"

	"github.com/lureopt/lureopt/internal/exact"
)

// statement is a problem in rational numbers. A row is a block of order 1, after the
// others, and the constant is the column after the variables.
type statement struct {
	// unit multiplies every number. It is the power of 5 that leaves the decimals of a
	// file with powers of 2 for denominators, and so spares every sum a division.
	unit       exact.Number
	variables  int
	cost       linear
	blocks     [][]exactEntry
	equalities []linear
}

// exactEntry is a term at (i, j) and at (j, i).
type exactEntry struct {
	summand
	i, j int
}

// written is an SDPA file as it was read. Those of its numbers that are not 0 in a float64
// are the first terms of the problem's objective, blocks and rows.
type written struct {
	text    []byte
	costs   []number
	blocks  []fileBlock
	entries []fileEntry
}

// maxExactTerms bounds the terms of a statement, and of the equations made from it.
const maxExactTerms = 1 << 21

// exactly returns the statement of p, unless it is too large.
func (p *Problem) exactly() (s *statement, ok bool) {
	count := len(p.rows)
	for k := range p.blocks {
		b := &p.blocks[k]
		count += len(b.entries) + len(b.values) + len(b.products)*triangle(b.order)
	}
	s = &statement{variables: p.variables, blocks: make([][]exactEntry, len(p.blocks)+len(p.rows))}
	read := make([]int, len(s.blocks)+1) // the terms that came from a file; the objective's last
	if ok = count <= maxExactTerms && s.addWritten(p.written, len(p.blocks), read); !ok {
		return nil, false
	}
	convert := func(t term) summand {
		if !inRange(t.weight) {
			t.weight, ok = 0, false
		}
		return summand{p.column(t.variable), exact.Float(t.weight).Mul(s.unit)}
	}
	for _, t := range p.objective[read[len(s.blocks)]:] {
		s.cost = append(s.cost, convert(t))
	}
	for k, b := range p.blocks {
		b.entries = b.entries[read[k]:]
		for _, e := range b.allEntries() {
			s.blocks[k] = append(s.blocks[k], exactEntry{convert(e.term), int(e.i), int(e.j)})
		}
	}
	for i, row := range p.rows {
		k := len(p.blocks) + i
		for _, t := range row[read[k]:] {
			s.blocks[k] = append(s.blocks[k], exactEntry{summand: convert(t)})
		}
	}
	s.equalities = make([]linear, len(p.equalities))
	for i, terms := range p.equalities {
		for _, t := range terms {
			s.equalities[i] = append(s.equalities[i], convert(t))
		}
	}
	return s, ok
}

// addWritten sets the unit, adds the numbers of a file, and counts in read the terms that
// they take the place of. It reports whether all are short enough for exact arithmetic.
func (s *statement) addWritten(w written, firstRow int, read []int) bool {
	decimals, places, ok := make([]decimal, 0, len(w.costs)+len(w.entries)), 0, true
	parse := func(n number) {
		d, short := parseDecimal(firstToken(w.text[n.start:]))
		decimals, places, ok = append(decimals, d), max(places, -d.exponent), ok && short
	}
	for _, c := range w.costs {
		parse(c)
	}
	for _, e := range w.entries {
		parse(e.number)
	}
	if !ok {
		return false
	}
	for k := range firstRow {
		s.blocks[k] = make([]exactEntry, 0, len(w.entries)/firstRow)
	}
	fives := []exact.Number{exact.One()}
	take := func(d decimal) exact.Number {
		for len(fives) <= places+d.exponent {
			fives = append(fives, fives[len(fives)-1].Mul(exact.Int(5)))
		}
		return d.digits.Mul(fives[places+d.exponent]).Shift(d.exponent)
	}
	s.unit = take(decimal{digits: exact.One()})
	for i, c := range w.costs {
		s.cost = append(s.cost, summand{i, take(decimals[i])})
		if c.value != 0 {
			read[len(s.blocks)]++
		}
	}
	for k, e := range w.entries {
		t := exactEntry{summand{int(e.key[0]) - 1, take(decimals[len(w.costs)+k])}, int(e.key[3]) - 1, int(e.key[2]) - 1}
		if t.index < 0 {
			t.summand = summand{s.variables, t.weight.Neg()}
		}
		b := w.blocks[e.key[1]-1]
		if b.order < 0 {
			ok = ok && (t.i == t.j || t.weight.IsZero())
			b.first, t.i, t.j = firstRow+b.first+t.j, 0, 0
		}
		if !t.weight.IsZero() {
			s.blocks[b.first] = append(s.blocks[b.first], t)
		}
		if e.value != 0 {
			read[b.first]++
		}
	}
	return ok
}

// decimal is digits·10^exponent.
type decimal struct {
	digits   exact.Number
	exponent int
}

// parseDecimal takes a token that the scanner has read as a number, unless it is too long.
func parseDecimal(token []byte) (d decimal, short bool) {
	const maxPlaces = 1000
	if isZero(token) {
		return d, true
	}
	if at := bytes.IndexAny(token, "eEdD"); at >= 0 {
		exponent, err := strconv.ParseInt(string(token[at+1:]), 10, 16)
		token, d.exponent = token[:at], int(exponent)
		if err != nil {
			return decimal{}, false
		}
	}
	whole, fraction, _ := bytes.Cut(token, []byte("."))
	fraction = bytes.TrimRight(fraction, "0")
	if d.exponent -= len(fraction); len(whole)+len(fraction) > maxPlaces || d.exponent < -maxPlaces {
		return decimal{}, false
	}
	digits := string(whole) + string(fraction)
	if small, err := strconv.Atoi(digits); err == nil {
		d.digits = exact.Int(small)
		return d, true
	}
	long, ok := new(big.Int).SetString(digits, 10)
	if ok {
		d.digits = exact.Rat(new(big.Rat).SetInt(long))
	}
	return d, ok
}

// isZero reports whether a decimal is 0, and not merely too small for a float64.
func isZero(token []byte) bool {
	first := bytes.IndexAny(token, "123456789eEdD")
	return first < 0 || token[first] > '9'
}
