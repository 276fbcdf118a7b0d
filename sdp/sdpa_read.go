package sdp

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
)

// ReadSDPA reads a problem in the SDPA sparse format (.dat-s): the number of
// variables, the number of blocks, their orders, the vector c, and then one line
// "matrix block i j value" for each entry. It also reads the dense format
// (.dat), in which c is followed by every entry of F₀, F₁ and so on. Both mean
//
//	minimize cᵀx   subject to   Σ xᵢFᵢ − F₀ ⪰ 0.
//
// The file's xᵢ is Variable(i−1). A block of negative order is diagonal and
// becomes rows; Problem.Blocks and Problem.Rows keep the file's order.
//
// Commas, braces and parentheses count as spaces. Words after a line's numbers
// are ignored, and so is a line that starts with *, " or #. An entry may lie in
// either triangle, but one given twice is an error, since some solvers add the
// values and others keep the last. So is a comment such as *INTEGER, with which
// other solvers restrict the variables. An error in the file names its line.
func ReadSDPA(r io.Reader) (*Problem, error) {
	size := 0
	if known, ok := r.(interface{ Len() int }); ok {
		size = min(known.Len(), MaxFileSize)
	}
	text := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	if _, err := text.ReadFrom(io.LimitReader(r, MaxFileSize+1)); err != nil {
		return nil, err
	}
	if text.Len() > MaxFileSize {
		return nil, fmt.Errorf("%w: the limit on a file is %d MiB", ErrTooLarge, MaxFileSize>>20)
	}
	in := sdpaReader{scanner: scanner{text: bytes.TrimPrefix(text.Bytes(), []byte("\uFEFF"))}, problem: new(Problem)}
	err := in.readHeader()
	if err == nil {
		err = in.readMatrices()
	}
	switch {
	case in.extension != nil:
		return nil, in.extension
	case err != nil:
		return nil, fmt.Errorf("line %d: %w", max(in.line, 1), err)
	}
	in.problem.written = written{in.text, in.costs, in.blocks, in.entries}
	return in.problem, nil
}

type sdpaReader struct {
	scanner
	problem *Problem
	costs   []number
	blocks  []fileBlock
	entries []fileEntry
}

type fileBlock struct {
	order int // negative if diagonal
	first int // the index of the Block, or of the first Row
}

type fileEntry struct {
	key  [4]int32 // matrix, block, lesser index, greater index, all as the file counts
	line int32
	number
}

func (in *sdpaReader) count(what string, most int) (int, error) {
	n, err := in.size(what, 0, most)
	if err != nil {
		return 0, err
	}
	return n, in.endHeaderLine(what, true)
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
		in.costs = append(in.costs, c)
		p.Minimize(p.Scalar(), c.value)
	}
	if err := in.endHeaderLine(fmt.Sprintf("the cost vector of length %d", variables), false); err != nil {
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
	return in.endHeaderLine(fmt.Sprintf("the orders of %d blocks", blocks), false)
}

// readMatrices reads the rest of the file in the format that it fits. One with just as many
// numbers as the dense format needs could fit both, and is sparse unless it starts with a brace.
func (in *sdpaReader) readMatrices() error {
	start, first := in.scanner, in.scanner
	first.nextLine()
	braced := bytes.Contains(in.text[min(start.next, first.at):first.at], []byte("{"))
	// On a small problem, growing this list would cost more than the solve.
	in.entries = make([]fileEntry, 0, min(bytes.Count(in.text, []byte("\n"))+1, len(in.text)/len("1 1 1 1 1\n")))
	read := func(format func() error) error {
		in.scanner, in.entries = start, in.entries[:0]
		return format()
	}
	fitsDense := func() bool { return start.countNumbers() == in.denseCount() }
	if braced && fitsDense() && read(in.readDense) == nil {
		in.addEntries()
		return nil
	}
	err := read(in.readSparse)
	if err != nil && in.extension == nil && (fitsDense() || braced && len(in.entries) == 0) {
		err = read(in.readDense)
	}
	if err == nil {
		in.addEntries()
	}
	return err
}

func (in *sdpaReader) readSparse() error {
	for in.nextLine() {
		// An empty cost vector may still have its label, as in "{} = c".
		if in.problem.variables == 0 && len(in.entries) == 0 && in.peek()[0] == '=' {
			continue
		}
		if err := in.readEntry(); err != nil {
			return err
		}
	}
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
	b := in.blocks[k-1]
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
	if b.order < 0 && i != j && value.value != 0 {
		return fmt.Errorf("entry (%d, %d) is off the diagonal of block %d, whose negative order makes it diagonal", i, j, k)
	}
	if err := in.endLine("the five numbers of an entry"); err != nil {
		return err
	}
	in.addEntry(matrix, k, i, j, value)
	return nil
}

func (in *sdpaReader) addEntry(matrix, block, i, j int, x number) {
	in.entries = append(in.entries, fileEntry{[4]int32{int32(matrix), int32(block), int32(min(i, j)), int32(max(i, j))}, int32(in.line), x})
}

// addEntries puts the entries in the problem.
func (in *sdpaReader) addEntries() {
	p, counts := in.problem, make([]int, len(in.blocks))
	for _, e := range in.entries {
		if e.value != 0 {
			counts[e.key[1]-1]++
		}
	}
	for k, b := range in.blocks {
		if b.order > 0 {
			p.blocks[b.first].entries = make([]entry, 0, counts[k])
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
