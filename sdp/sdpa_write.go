package sdp

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// WriteSDPA writes, in the SDPA sparse format, a problem with p's optimal value.
// The rows become one diagonal block, which comes last.
//
// The variables keep their order, with three changes that the format or its
// readers need. Each equality eliminates a variable. A variable that occurs
// nowhere is left out. A constant in the objective becomes a last variable, with
// a row that bounds it below.
func (p *Problem) WriteSDPA(w io.Writer) error {
	var e elimination
	p, err := e.reduce(p)
	if err != nil {
		return err
	}
	cost, orders, blocks := p.standardForm()
	used := make([]bool, len(cost)+1) // at v+1
	for _, entries := range blocks {
		for _, t := range entries {
			if !inRange(t.weight) {
				return coefficientError(t.weight)
			}
			used[t.variable+1] = true
		}
	}
	matrix := make([]int, len(used)) // the file's number for v, at v+1
	var costs []string
	for v, c := range cost {
		if !inRange(c) {
			return coefficientError(c)
		}
		if used[v+1] || c != 0 {
			costs = append(costs, strconv.FormatFloat(c, 'g', -1, 64))
			matrix[v+1] = len(costs)
		}
	}

	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%d\n%d\n%s\n%s\n", len(costs), len(orders), strings.Join(orders, " "), strings.Join(costs, " "))
	for k, entries := range blocks {
		for _, t := range entries {
			if t.variable == Constant {
				t.weight = -t.weight // the format subtracts F₀
			}
			fmt.Fprintf(out, "%d %d %d %d %g\n", matrix[t.variable+1], k+1, t.j+1, t.i+1, t.weight)
		}
	}
	return out.Flush()
}

// standardForm returns p, which has no equalities, with its rows as a block of
// negative order and no constant in its objective.
func (p *Problem) standardForm() (cost []float64, orders []string, blocks [][]entry) {
	cost = make([]float64, p.variables+1)
	p.accumulate(cost, 1, p.objective)
	rows := p.rows
	if offset := cost[p.variables]; offset == 0 {
		cost = cost[:p.variables]
	} else {
		cost[p.variables] = 1
		rows = append(slices.Clip(rows), []term{{Variable(p.variables), 1}, {Constant, -offset}})
	}
	for k := range p.blocks {
		b := &p.blocks[k]
		orders, blocks = append(orders, strconv.Itoa(b.order)), append(blocks, mergeEntries(b.allEntries()))
	}
	if len(rows) > 0 {
		var diagonal []entry
		for i, row := range rows {
			for _, t := range row {
				diagonal = append(diagonal, entry{t, int32(i), int32(i)})
			}
		}
		orders, blocks = append(orders, strconv.Itoa(-len(rows))), append(blocks, mergeEntries(diagonal))
	}
	return cost, orders, blocks
}
