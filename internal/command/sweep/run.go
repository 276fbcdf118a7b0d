package sweep

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/table"
)

// Run is one process's share of a sweep.
type Run struct {
	Plan     *Plan
	Shard    analysis.Shard
	Jobs     int
	Table    *cli.Output
	Resume   bool
	Visit    func(Record) error // sees every row in order, resumed ones too
	Warn     func(string)
	Progress cli.Progress
}

// flushInterval bounds the finished work that kill -9 can take away. A write for
// each row would slow the cheapest sweeps.
const flushInterval = 20 * time.Millisecond

// Do computes the rows and streams them to the table.
func (r Run) Do(ctx context.Context) error {
	switch {
	case r.Table.IsFile():
		return r.toFile(ctx)
	case r.Resume && r.Table.IsKept():
		return cli.Usagef("-resume needs a table on a disk, and %s is kept in memory: leave -resume out", r.Table.Path())
	case r.Resume:
		return cli.Usagef("-resume needs the file to finish: add -csv FILE")
	case r.Table.Given():
		return r.Table.Write(r.whole(ctx))
	}
	return r.compute(ctx, nil, 0)
}

// whole returns how to write the table from its first row.
func (r Run) whole(ctx context.Context) func(io.Writer) error {
	return func(w io.Writer) error { return r.compute(ctx, table.NewWriter(w, r.Plan.Layout.header()...), 0) }
}

// compute writes the rows after the first skip to w, which may be nil.
func (r Run) compute(ctx context.Context, w *table.Writer, skip int) (err error) {
	for _, warning := range r.Plan.warnings {
		r.Warn(warning)
	}
	var flushed time.Time
	eager := r.Table.IsWatched()
	flush := func() {
		flushed = time.Now()
		if eager {
			r.Progress.Aside(func() { err = w.Flush() })
		} else {
			err = w.Flush()
		}
	}
	emit := func(row analysis.SweepRow) error {
		record := r.Plan.record(row)
		if w != nil {
			if err = r.Plan.Layout.write(w, record); err == nil && (eager || time.Since(flushed) > flushInterval) {
				flush()
			}
		}
		if err != nil {
			return r.Table.Failure(err)
		}
		return r.Visit(record)
	}
	request := r.Plan.request
	stopped := analysis.Sweep(ctx, r.Plan.Layout.Points, r.Plan.Point, emit, analysis.SweepOptions{
		Rate: request.Rate, Sensitivity: request.Sensitivity, Shard: r.Shard, Skip: skip, Jobs: r.Jobs, Progress: r.Progress.Report,
	})
	if w != nil {
		flush()
	}
	return cmp.Or(stopped, r.Table.Failure(err))
}

// toFile writes in place, unlike every other output, so that what is finished
// outlives the process.
func (r Run) toFile(ctx context.Context) error {
	file, err := openTable(r.Table, r.Warn)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // Sync has reported any error
	total := r.Shard.Size(r.Plan.Layout.Points)
	old, err := r.scan(ctx, file.Content(), func(Record) error { return nil })
	switch mismatch := new(mismatchError); {
	case errors.As(err, mismatch) && r.Resume:
		return cli.Usagef("cannot resume %s: %w", r.Table.Path(), err)
	case errors.As(err, mismatch):
		old, err = savedRows{}, file.backUp()
	case err != nil:
	case r.Resume:
		_, err = r.scan(ctx, file.Content(), r.Visit)
	case old.count == total && total > 0: // the old rows stay until the new ones are whole
		return file.replace(r.whole(ctx))
	case old.count > 0:
		return cli.Usagef("%s holds %d of this sweep's %d rows: add -resume to finish it, or remove it to start again", r.Table.Path(), old.count, total)
	}
	if err != nil {
		return err
	}
	if err := file.Truncate(old.bytes); err != nil {
		return r.Table.Failure(err)
	}
	lines := &lineWriter{file: file, size: old.bytes, whole: old.bytes}
	w := table.NewWriter(lines)
	if old.bytes == 0 {
		w = table.NewWriter(lines, r.Plan.Layout.header()...)
	}
	err = r.compute(ctx, w, old.count)
	switch err = cmp.Or(err, r.Table.Failure(file.Truncate(lines.whole)), r.Table.Failure(file.Sync())); {
	case file.Displaced():
		return file.rescue()
	case err != nil:
		return cli.Partial(err, fmt.Sprintf("the finished rows are in %s, and the same command with -resume adds the rest", file.path))
	}
	return nil
}

// savedRows is the part of a file that an unbroken run would have written too.
type savedRows struct {
	count int
	bytes int64
}

// mismatchError says that a file is not the start of this run's table.
type mismatchError struct{ error }

func mismatchf(format string, args ...any) error { return mismatchError{fmt.Errorf(format, args...)} }

// scan checks a file byte for byte. It ignores a last line with no end, which is
// what a crash leaves.
func (r Run) scan(ctx context.Context, content io.Reader, visit func(Record) error) (saved savedRows, err error) {
	const maxLine = 1 << 16
	const another = "it is from a different sweep (other methods, lists, -analysis, -lift, -tol or -sensitivity)"
	layout := r.Plan.Layout
	lines := bufio.NewReaderSize(content, maxLine)
	header := strings.Join(layout.header(), ",") + "\n"
	switch first, err := lines.ReadSlice('\n'); {
	case string(first) == header:
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull):
		return saved, err
	case errors.Is(err, io.EOF) && strings.HasPrefix(header, strings.TrimRight(string(first), "\x00")):
		return saved, nil
	case bytes.HasPrefix(first, []byte(strings.Join(firstColumns, ",")+",")) && !bytes.HasSuffix(first, []byte("\r\n")):
		return saved, mismatchf(another)
	default:
		return saved, mismatchf("it is not a table as lure sweep writes them: its first line is %.40q", first)
	}
	saved.bytes = int64(len(header))

	var rewritten bytes.Buffer
	w, cellBuffer := table.NewWriter(&rewritten), bufio.NewReader(nil)
	for width := len(layout.header()); ctx.Err() == nil; saved.count++ {
		line, err := lines.ReadSlice('\n')
		for errors.Is(err, bufio.ErrBufferFull) {
			line = nil
			_, err = lines.ReadSlice('\n')
		}
		if errors.Is(err, io.EOF) {
			return saved, nil
		} else if err != nil {
			return saved, err
		}
		damaged := func() error {
			return mismatchf("line %d is damaged or was edited: delete it and all below it", saved.count+2)
		}
		cellBuffer.Reset(bytes.NewReader(line))
		cells, err := csv.NewReader(cellBuffer).Read()
		if err != nil || len(cells) != width {
			return saved, damaged()
		}
		if cells[width-1] != layout.tag() {
			return saved, mismatchf(another)
		}
		record, err := layout.read(cells, func(column int) (float64, error) { return strconv.ParseFloat(cells[column], 64) })
		if err != nil {
			return saved, damaged()
		}
		if due := r.Shard.Index(saved.count); record.Index != due {
			return saved, mismatchf("line %d has the index %d where %d is due: it is from another -shard, or its rows were moved", saved.count+2, record.Index, due)
		}
		rewritten.Reset()
		if cmp.Or(layout.write(w, r.Plan.withResults(record)), w.Flush()) != nil || !bytes.Equal(rewritten.Bytes(), line) {
			return saved, damaged()
		}
		if err := visit(record); err != nil {
			return saved, err
		}
		saved.bytes += int64(len(line))
	}
	return saved, ctx.Err()
}

// withResults returns the plan's own record at a saved one's index, with the saved results.
func (p *Plan) withResults(saved Record) Record {
	r := p.record(analysis.SweepRow{
		Index: saved.Index, Upper: saved.Upper, Lower: saved.Lower, Verdict: saved.Verdict,
		SensitivityUpper: saved.SensitivityUpper, SensitivityLower: saved.SensitivityLower,
	})
	r.Note = saved.Note
	return r
}
