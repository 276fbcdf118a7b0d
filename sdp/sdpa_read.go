package sdp

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

// ReadSDPA reads a problem in the SDPA sparse format (.dat-s): the number of
// variables, the number of blocks, their orders, the vector c, and then one line
// "matrix block i j value" for each entry. It means
//
//	minimize cᵀx   subject to   Σ xᵢFᵢ − F₀ ⪰ 0.
//
// The file's xᵢ is Variable(i−1). A block of negative order is diagonal and
// becomes rows; Problem.Blocks and Problem.Rows keep the file's order.
//
// Commas, braces and parentheses count as spaces. Words after a line's numbers
// are ignored, and so is a line that starts with *, " or #. An entry may lie in
// either triangle, but one given twice is an error, since some solvers add the
// values and others keep the last. An error in the file names its line.
func ReadSDPA(r io.Reader) (*Problem, error) {
	size := 0
	if known, ok := r.(interface{ Len() int }); ok {
		size = min(known.Len(), MaxFileSize)
	}
	limited := &io.LimitedReader{R: r, N: MaxFileSize + 1}
	in := sdpaReader{lines: bufio.NewScanner(limited), problem: new(Problem)}
	in.lines.Buffer(nil, MaxFileSize+2)
	in.lines.Split(scanLine)
	err := in.readHeader()
	if err == nil {
		// On a small problem, growing this list would cost more than the solve.
		const shortestEntry = len("1 1 1 1 1\n")
		in.entries = make([]fileEntry, 0, size/shortestEntry+1)
		err = in.readEntries()
	}
	switch {
	case limited.N == 0:
		return nil, fmt.Errorf("%w: the limit on a file is %d MiB", ErrTooLarge, MaxFileSize>>20)
	case in.lines.Err() != nil:
		return nil, in.lines.Err()
	case err != nil:
		return nil, fmt.Errorf("line %d: %w", max(in.line, 1), err)
	}
	return in.problem, nil
}

type sdpaReader struct {
	lines   *bufio.Scanner
	line    int
	rest    []byte // what is left of the line
	problem *Problem
	blocks  []fileBlock
	entries []fileEntry
}

type fileBlock struct {
	order int // negative if diagonal
	count int // of entries
	first int // the index of the Block, or of the first Row
}

type fileEntry struct {
	key   [4]int32 // matrix, block, lesser index, greater index, all as the file counts
	line  int32
	value float64
}

// scanLine splits at LF, CRLF or CR.
func scanLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, c := range data {
		switch {
		case c > '\r':
		case c == '\n':
			return i + 1, data[:i], nil
		case c == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		case c == '\r' && i+1 < len(data):
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

var separator = [256]bool{
	' ': true, '\t': true, '\r': true, '\f': true, '\v': true,
	',': true, '{': true, '}': true, '(': true, ')': true, '[': true, ']': true,
}

func isComment(c byte) bool { return c == '*' || c == '"' || c == '#' }

// peek returns the line's next token, which is empty at its end or at a comment.
func (in *sdpaReader) peek() []byte {
	for len(in.rest) > 0 && separator[in.rest[0]] {
		in.rest = in.rest[1:]
	}
	for i, c := range in.rest {
		if separator[c] || i == 0 && isComment(c) || i > 0 && c == '=' {
			return in.rest[:i]
		}
	}
	return in.rest
}

const integerSection = "*INTEGER"

// nextLine moves to the next line that has a token, and reports whether there is one.
func (in *sdpaReader) nextLine() bool {
	for in.lines.Scan() {
		in.rest = in.lines.Bytes()
		if in.line++; in.line == 1 {
			in.rest = bytes.TrimPrefix(in.rest, []byte("\uFEFF"))
		}
		// For mixed-integer solvers this comment opens a list of variables that must be whole.
		if len(in.peek()) > 0 || string(bytes.TrimSpace(in.rest)) == integerSection {
			return true
		}
	}
	in.rest = nil
	return false
}

// number takes a number from the line.
func (in *sdpaReader) number(what string) (float64, error) {
	token := in.peek()
	if len(token) == 0 {
		return 0, fmt.Errorf("%s is missing", what)
	}
	x, ok := input.Float(token)
	if !ok || !inRange(x) {
		return 0, fmt.Errorf("%s is %.30q; it must be a number of size at most %g", what, token, MaxCoefficient)
	}
	in.rest = in.rest[len(token):]
	return x, nil
}

// integer takes a whole number within bounds from the line.
func (in *sdpaReader) integer(what string, least, most int) (int, error) {
	x, err := in.number(what)
	if err == nil && (x != math.Trunc(x) || x < float64(least) || x > float64(most)) {
		err = fmt.Errorf("%s is %s; it must be a whole number from %d to %d", what, formatCount(x), least, most)
	}
	return int(x), err
}

// size is integer for a count, which past its bounds makes the problem too large.
func (in *sdpaReader) size(what string, least, most int) (int, error) {
	in.continueList()
	if x, ok := input.Float(in.peek()); ok && (x > float64(most) || least < 0 && x < float64(least)) {
		limit := most
		if x < 0 {
			limit = least
		}
		return 0, fmt.Errorf("%w: %s is %s, and the limit is %d", ErrTooLarge, what, formatCount(x), limit)
	}
	return in.integer(what, least, most)
}

func formatCount(x float64) string { return strconv.FormatFloat(x, 'g', 15, 64) }

// continueList goes to the next line if this one is used up.
func (in *sdpaReader) continueList() {
	if len(in.peek()) == 0 {
		in.nextLine()
	}
}

// endLine drops the words that end a line. Anything like a further number is an
// error: a count is wrong, or a comma stands for a decimal point.
func (in *sdpaReader) endLine(what string) error {
	if token := in.peek(); len(token) > 0 && (strings.IndexByte("0123456789+./", token[0]) >= 0 || isNumber(token)) {
		return fmt.Errorf("%.30q follows %s, where the line should end", token, what)
	}
	in.rest = nil
	return nil
}

func isNumber(token []byte) bool {
	_, ok := input.Float(token)
	return ok
}

func (in *sdpaReader) count(what string, most int) (int, error) {
	n, err := in.size(what, 0, most)
	if err != nil {
		return 0, err
	}
	return n, in.endLine(what)
}

func (in *sdpaReader) readHeader() error {
	variables, err := in.count("the number of variables", MaxVariables)
	if err != nil {
		return err
	}
	blocks, err := in.count("the number of blocks", MaxConstraints)
	if err != nil {
		return err
	}
	if err := in.readOrders(variables, blocks); err != nil {
		return err
	}
	p := in.problem
	for range variables {
		in.continueList()
		c, err := in.number("an entry of the cost vector")
		if err != nil {
			return err
		}
		p.Minimize(p.Scalar(), c)
	}
	if err := in.endLine(fmt.Sprintf("the cost vector of length %d", variables)); err != nil {
		return err
	}
	for k, b := range in.blocks {
		if b.order > 0 {
			in.blocks[k].first = p.Block(b.order).index
			continue
		}
		in.blocks[k].first = len(p.rows)
		for range -b.order {
			p.Row()
		}
	}
	return nil
}

func (in *sdpaReader) readOrders(variables, blocks int) error {
	var memory footprint
	constraints := 0
	for range blocks {
		order, err := in.size("the order of a block", -MaxConstraints, MaxOrder)
		switch {
		case err != nil:
			return err
		case order == 0:
			return errors.New("the order of a block is 0; it must be positive, or negative for a diagonal block")
		case order > 0:
			memory.addBlock(order)
		default:
			memory.addRows(-order)
		}
		if constraints += max(1, -order); constraints > MaxConstraints {
			return errConstraints
		}
		in.blocks = append(in.blocks, fileBlock{order: order})
	}
	if err := checkMemory(memory.total(variables)); err != nil {
		return err
	}
	return in.endLine(fmt.Sprintf("the orders of %d blocks", blocks))
}

func (in *sdpaReader) readEntries() error {
	for in.nextLine() {
		if len(in.peek()) == 0 {
			return errors.New("integer variables (" + integerSection + ") are not supported")
		}
		// An empty cost vector may still have its label, as in "{} = c".
		if in.problem.variables == 0 && len(in.entries) == 0 && in.peek()[0] == '=' {
			continue
		}
		if err := in.readEntry(); err != nil {
			return err
		}
	}
	in.addEntries()
	return in.findRepeat()
}

func (in *sdpaReader) readEntry() error {
	matrix, err := in.integer("the matrix number", 0, in.problem.variables)
	if err != nil {
		return err
	}
	k, err := in.integer("the block number", 1, len(in.blocks))
	if err != nil {
		return err
	}
	b := &in.blocks[k-1]
	i, err := in.integer("the row", 1, max(b.order, -b.order))
	if err != nil {
		return err
	}
	j, err := in.integer("the column", 1, max(b.order, -b.order))
	if err != nil {
		return err
	}
	value, err := in.number("the value")
	if err != nil {
		return err
	}
	if b.order < 0 && i != j && value != 0 {
		return fmt.Errorf("entry (%d, %d) is off the diagonal of block %d, whose negative order makes it diagonal", i, j, k)
	}
	b.count++
	in.entries = append(in.entries, fileEntry{[4]int32{int32(matrix), int32(k), int32(min(i, j)), int32(max(i, j))}, int32(in.line), value})
	return in.endLine("the five numbers of an entry")
}

func (in *sdpaReader) addEntries() {
	p := in.problem
	for _, b := range in.blocks {
		if b.order > 0 {
			p.blocks[b.first].entries = make([]entry, 0, b.count)
		}
	}
	for _, e := range in.entries {
		v, b, i, j := Variable(e.key[0]-1), in.blocks[e.key[1]-1], int(e.key[2]-1), int(e.key[3]-1)
		if v == Constant {
			e.value = -e.value
		}
		if b.order > 0 {
			Block{p, b.first}.AddEntry(v, i, j, e.value)
		} else {
			Row{p, b.first + i}.Add(v, e.value)
		}
	}
}

// findRepeat reports the first line that repeats an entry, and moves to that line.
func (in *sdpaReader) findRepeat() error {
	slices.SortFunc(in.entries, func(a, b fileEntry) int {
		return cmp.Or(slices.Compare(a.key[:], b.key[:]), int(a.line-b.line))
	})
	repeat := 0
	for i := 1; i < len(in.entries); i++ {
		if in.entries[i].key == in.entries[i-1].key && (repeat == 0 || in.entries[i].line < in.entries[repeat].line) {
			repeat = i
		}
	}
	if repeat == 0 {
		return nil
	}
	in.line = int(in.entries[repeat].line)
	key := in.entries[repeat].key
	return fmt.Errorf("entry (%d, %d) of matrix %d, block %d is repeated from line %d; give each entry once, in one triangle",
		key[2], key[3], key[0], key[1], in.entries[repeat-1].line)
}
