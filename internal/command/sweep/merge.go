package sweep

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/table"
)

// Saved is the rows of one or more tables of a sweep, in order and without repeats.
type Saved struct {
	Layout  Layout
	Records []Record
}

// Merge reads tables of one sweep. They may overlap, and may have been joined or
// saved again by a spreadsheet.
func Merge(ctx context.Context, files fs.FS, paths []string) (*Saved, error) {
	s := new(Saved)
	for _, path := range paths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := s.read(files, path); err != nil {
			return nil, cli.Usage(err)
		}
	}
	if len(s.Records) == 0 {
		return nil, cli.Usagef("%s has no rows yet: finish its sweep with -resume", paths[0])
	}
	slices.SortStableFunc(s.Records, func(a, b Record) int { return a.Index - b.Index })
	for i := 1; i < len(s.Records); i++ {
		// Printing compares NaN with NaN as equal.
		if a, b := s.Records[i-1], s.Records[i]; a.Index == b.Index && fmt.Sprint(a) != fmt.Sprint(b) {
			return nil, cli.Usagef("two rows with the index %d differ: leave out the table that was edited, or made by another release or kind of machine", a.Index)
		}
	}
	s.Records = slices.CompactFunc(s.Records, func(a, b Record) bool { return a.Index == b.Index })
	return s, nil
}

func (s *Saved) read(files fs.FS, path string) error {
	const unfinished = "if the sweep was cut short, finish it with -resume"
	source, err := table.Read(files, path)
	if err != nil {
		return err
	}
	layout, places, err := layoutOf(source)
	if err != nil {
		return err
	}
	cells, last := make([]string, len(places)), len(places)-1
	for row, err := range source.Rows() {
		if err != nil {
			return fmt.Errorf("%w: %s", err, unfinished)
		}
		for i, place := range places {
			cells[i] = row.Cells[place]
		}
		tag := cells[last]
		if len(s.Records) == 0 {
			if err := layout.setTag(tag); err != nil {
				return source.CellError(row, places[last], err)
			}
			s.Layout = layout
		}
		if own := s.Layout.tag(); len(tag) < len(own) && own[:len(tag)] == tag {
			return fmt.Errorf("%s: line %d is incomplete: %s", path, row.Line, unfinished)
		} else if tag != own || layout.Sensitivity != s.Layout.Sensitivity || !slices.Equal(layout.Swept, s.Layout.Swept) {
			return fmt.Errorf("%s: line %d is from a different sweep (%.40q, not %q): merge only the shards of one", path, row.Line, tag, own)
		}
		var cellError error
		record, err := s.Layout.read(cells, func(column int) (x float64, _ error) {
			x, cellError = source.Number(row, places[column])
			return x, cellError
		})
		if cellError != nil {
			return cellError
		} else if err != nil {
			return fmt.Errorf("%s: line %d: %w", path, row.Line, err)
		}
		s.Records = append(s.Records, record)
	}
	return nil
}

// Missing returns an error that counts the rows which no table had, or nil.
func (s *Saved) Missing() error {
	if len(s.Records) == s.Layout.Points {
		return nil
	}
	first := 0
	for first < len(s.Records) && s.Records[first].Index == first {
		first++
	}
	return cli.Usagef("%d of the sweep's %d rows are missing, the first with the index %d: give every shard, and finish each with -resume", s.Layout.Points-len(s.Records), s.Layout.Points, first)
}

// Write writes the rows as the sweep itself does. If the output holds other rows,
// they are kept in a backup.
func (s *Saved) Write(output *cli.Output, warn func(string)) error {
	if !output.IsFile() {
		return output.Write(s.writeCSV)
	}
	file, err := openTable(output, warn)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // the new content is safe by then
	return file.replace(s.writeCSV)
}

func (s *Saved) writeCSV(out io.Writer) error {
	w := table.NewWriter(out, s.Layout.header()...)
	for _, record := range s.Records {
		if err := s.Layout.write(w, record); err != nil {
			return err
		}
	}
	return w.Flush()
}
