package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"

	"github.com/lureopt/lureopt/lure"
)

// MaxSweep is the largest number of points in a sweep.
const MaxSweep = 100_000_000

// Invalid is the verdict on a point of a sweep that could not be rated.
const Invalid Verdict = "invalid"

// SweepPoint is one case of a sweep.
type SweepPoint struct {
	// Deprecated: Set Model.
	System *lure.System
	// Deprecated: Set Model.
	Class lure.Class
	Delta float64
	Model *lure.Model // as [methods.Method.Model] gives it
}

func (p SweepPoint) question() (question, error) {
	if p.Model == nil {
		return systemQuestion(p.System, p.Class, p.Delta)
	}
	return newQuestion(p.Model, p.Delta), nil
}

// Check returns an error if the point's noise, or the analysis in the options, does not apply to its model.
func (p SweepPoint) Check(options Options) error {
	q, err := p.question()
	switch {
	case err != nil || q.oneGradient():
		return err
	case !options.usesSpirals():
		return options.errNotOneGradient()
	}
	_, err = q.loop()
	return err
}

// SweepRow is the result at one point of a sweep.
type SweepRow struct {
	Index        int
	Point        SweepPoint
	Lower, Upper float64 // as in Bracket; 0 and +Inf if the verdict is Invalid
	Verdict      Verdict
	// The bracket of the sensitivity, if it was asked for, and otherwise 0 and +Inf.
	SensitivityLower, SensitivityUpper float64
	Err                                error // why the verdict is Invalid
}

// SweepOptions say how to rate the points of a sweep, and which.
type SweepOptions struct {
	Rate        Options // its Delta must be 0, since each point has its own
	Sensitivity bool    // also bracket the sensitivity, with its defaults; it does not depend on δ
	Shard       Shard
	Skip        int // the number of the shard's first rows that are done already
	Jobs        int // the default is GOMAXPROCS; it never changes a row
	Progress    func(done, total int)
}

// Shard is part Number, from 1, of a sweep that is split in Count parts. The zero
// value is the whole sweep.
//
// Each run of Count points gives one point to each shard, starting from a shard
// that a hash of the run's position picks. So sizes differ by at most one, and no
// period of a grid sends the costly points to one shard.
type Shard struct {
	Number, Count int
}

// Check returns an error unless the shard is the zero value or 1 ≤ Number ≤ Count.
func (s Shard) Check() error {
	if s != (Shard{}) && (s.Number < 1 || s.Number > s.Count || s.Count > MaxSweep) {
		return fmt.Errorf("shard %d/%d is out of range: i/n needs 1 ≤ i ≤ n ≤ %d", s.Number, s.Count, MaxSweep)
	}
	return nil
}

// Index returns the index in the whole sweep of the shard's row k, from 0. It
// rises with k.
func (s Shard) Index(k int) int {
	if s.Count <= 1 {
		return k
	}
	hash := uint64(k) * 0x9e3779b97f4a7c15 // Fibonacci hashing, then a round of SplitMix64
	hash = (hash ^ hash>>30) * 0xbf58476d1ce4e5b9
	return k*s.Count + int((hash>>32+uint64(s.Number-1))%uint64(s.Count))
}

// Size returns the number of rows that the shard has of a sweep of so many points.
func (s Shard) Size(points int) int {
	size := points / max(s.Count, 1)
	if s.Index(size) < points {
		size++
	}
	return size
}

// Sweep rates the points 0, …, points−1 in parallel, and hands their rows to emit
// in order. Its memory does not grow with their number. A point that cannot be
// made or rated gets a row with the verdict Invalid, and the sweep goes on; it
// stops only when ctx ends or emit fails.
//
// point is called from many goroutines at once. emit and options.Progress are
// called from any of them, one call at a time.
func Sweep(ctx context.Context, points int, point func(index int) (SweepPoint, error), emit func(SweepRow) error, options SweepOptions) error {
	if err := options.check(points); err != nil {
		return err
	}
	total, done := options.Shard.Size(points), options.Skip
	return inOrder(ctx, total-options.Skip, cmp.Or(options.Jobs, runtime.GOMAXPROCS(0)),
		func(ctx context.Context, k int) SweepRow {
			return options.row(ctx, options.Shard.Index(options.Skip+k), point)
		},
		func(row SweepRow) error {
			if err := emit(row); err != nil {
				return err
			}
			done++
			if options.Progress != nil {
				options.Progress(done, total)
			}
			return nil
		})
}

func (o SweepOptions) check(points int) error {
	switch {
	case points < 0 || points > MaxSweep:
		return fmt.Errorf("a sweep of %d points is out of range: it may have at most %d", points, MaxSweep)
	case o.Jobs < 0:
		return fmt.Errorf("%d jobs is out of range: give a positive number, or 0 for all cores", o.Jobs)
	case o.Rate.Delta != 0:
		return fmt.Errorf("δ = %g in a sweep's options is not allowed: give each point its own", o.Rate.Delta)
	case o.Skip < 0 || o.Skip > o.Shard.Size(points):
		return fmt.Errorf("cannot skip %d rows: the sweep has %d", o.Skip, o.Shard.Size(points))
	}
	return cmp.Or(o.Shard.Check(), o.Rate.Check())
}

func (o SweepOptions) row(ctx context.Context, index int, point func(int) (SweepPoint, error)) SweepRow {
	row := SweepRow{Index: index, Upper: math.Inf(1), Verdict: Invalid, SensitivityUpper: math.Inf(1)}
	if row.Point, row.Err = point(index); row.Err != nil {
		return row
	}
	q, err := row.Point.question()
	var rate Bracket
	if err == nil {
		rate, err = q.rate(ctx, o.Rate)
	}
	if err == nil && o.Sensitivity {
		var c SensitivityCertificate
		q.model = cmp.Or(row.Point.Model, q.model) // with the calls that repeat only without noise
		if c, err = q.sensitivity(ctx, SensitivityOptions{}); err == nil {
			row.SensitivityLower, row.SensitivityUpper = c.claim.Lower, c.claim.Upper
		}
	}
	if err != nil {
		row.Err = err
		return row
	}
	row.Lower, row.Upper, row.Verdict = rate.Lower, rate.Upper, rate.Verdict
	return row
}

// inOrder computes items 0, …, count−1 on up to jobs goroutines and emits them in
// order. Nothing is emitted that was finished after ctx had ended.
//
// There is no goroutine for output, since waking one would cost a good part of a
// cheap item: the worker that fills the oldest gap emits all that is ready.
func inOrder[T any](ctx context.Context, count, jobs int, compute func(context.Context, int) T, emit func(T) error) error {
	const lead = 512 // items that each worker may run ahead of a slow one
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	jobs = min(jobs, count)
	var (
		mutex         sync.Mutex
		room          = sync.NewCond(&mutex)
		ring          = make([]*T, min(lead*min(jobs, 128), count))
		next, emitted int
		workers       sync.WaitGroup
		failure       error
	)
	work := func() {
		defer workers.Done()
		mutex.Lock()
		defer mutex.Unlock()
		defer room.Broadcast()
		for next < count && ctx.Err() == nil {
			if next-emitted >= len(ring) {
				room.Wait()
				continue
			}
			k := next
			next++
			mutex.Unlock()
			item := compute(ctx, k)
			mutex.Lock()
			ring[k%len(ring)] = &item
			// The slot is empty while its item is being emitted, which keeps other workers out.
			for ring[emitted%len(ring)] != nil && ctx.Err() == nil {
				oldest := ring[emitted%len(ring)]
				ring[emitted%len(ring)] = nil
				mutex.Unlock()
				err := emit(*oldest)
				mutex.Lock()
				if err != nil {
					failure = err
					cancel()
					return
				}
				emitted++
				room.Broadcast()
			}
		}
	}
	workers.Add(jobs)
	for range jobs {
		go work()
	}
	workers.Wait()
	if emitted == count {
		return nil
	}
	return cmp.Or(failure, ctx.Err())
}
