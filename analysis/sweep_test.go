package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/lureopt/lureopt/lure"
)

func gradientStep(index int) (SweepPoint, error) {
	system, err := lure.Momentum(float64(index)/16, 0, 0)
	return SweepPoint{System: system, Class: lure.Class{M: 1, L: 10}}, err
}

func ExampleSweep() {
	point := func(index int) (SweepPoint, error) {
		system, err := lure.Momentum(float64(index)/8, 0, 0)
		return SweepPoint{System: system, Class: lure.Class{M: 1, L: 10}}, err
	}
	show := func(row SweepRow) error {
		_, err := fmt.Printf("%d %s %.3f\n", row.Index, row.Verdict, row.Lower)
		return err
	}
	if err := Sweep(context.Background(), 3, point, show, SweepOptions{}); err != nil {
		fmt.Println(err)
	}
	// Output:
	// 0 invalid 0.000
	// 1 converges 0.875
	// 2 diverges 1.500
}

func TestSweepOfGradientSteps(t *testing.T) {
	var indices []int
	options := SweepOptions{Skip: 1, Jobs: 3, Progress: func(done, total int) {
		if done != len(indices)+1 || total != 6 {
			t.Errorf("progress %d/%d after %d rows", done, total, len(indices))
		}
	}}
	err := Sweep(t.Context(), 6, gradientStep, func(row SweepRow) error {
		indices = append(indices, row.Index)
		alpha := float64(row.Index) / 16
		rho := max(1-alpha, 10*alpha-1) // closed form
		if math.Abs(row.Lower-rho) > 1e-9 || row.Upper < rho || rho < 1 && row.Upper > rho+1e-6 {
			t.Errorf("α = %g: [%v, %v], want %v", alpha, row.Lower, row.Upper, rho)
		}
		return row.Err
	}, options)
	if err != nil || !slices.Equal(indices, []int{1, 2, 3, 4, 5}) {
		t.Errorf("rows %v, error %v", indices, err)
	}
}

func TestSweepRefusesBadOptions(t *testing.T) {
	for _, options := range []SweepOptions{{Jobs: -1}, {Skip: 4}, {Shard: Shard{0, 2}}, {Shard: Shard{3, 2}}, {Rate: Options{Delta: 0.1}}, {Rate: Options{Analysis: "x"}}} {
		if Sweep(t.Context(), 3, gradientStep, func(SweepRow) error { return nil }, options) == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
}

func TestShardsPartitionEvenly(t *testing.T) {
	for _, points := range []int{0, 1, 5, 6000, 6001} {
		for _, count := range []int{1, 2, 3, 4, 7} {
			var all []int
			for number := 1; number <= count; number++ {
				shard := Shard{number, count}
				size, aligned := shard.Size(points), 0
				for k := range size {
					if all = append(all, shard.Index(k)); shard.Index(k)%count == 0 {
						aligned++
					}
				}
				// Round-robin would give one shard every point of the first column of a grid.
				if share := float64(aligned*count) / float64(size); size != points/count && size != points/count+1 || points > 1000 && math.Abs(share-1) > 0.25 {
					t.Errorf("%v of %d points has %d rows, %d of them in one column", shard, points, size, aligned)
				}
			}
			slices.Sort(all)
			if len(all) != points || len(slices.Compact(all)) != points || points > 0 && all[points-1] != points-1 {
				t.Errorf("%d shards do not partition %d points", count, points)
			}
		}
	}
}

// Tables that are half written depend on this assignment.
func TestShardAssignmentIsStable(t *testing.T) {
	var got []int
	for k := range 6 {
		got = append(got, Shard{2, 4}.Index(k))
	}
	if want := []int{1, 4, 8, 12, 17, 23}; !slices.Equal(got, want) {
		t.Errorf("shard 2/4 starts with %v, want %v", got, want)
	}
}

func TestInOrderBoundsItsLead(t *testing.T) {
	const count, jobs, lead = 20000, 4, 4 * 512
	var started atomic.Int64
	emitted := 0
	err := inOrder(t.Context(), count, jobs, func(_ context.Context, k int) int {
		started.Add(1)
		for k == 0 && started.Load() < lead {
			runtime.Gosched()
		}
		return k
	}, func(k int) error {
		if k != emitted || started.Load() > int64(emitted+lead) {
			return fmt.Errorf("item %d came as number %d, with %d started", k, emitted, started.Load())
		}
		emitted++
		return nil
	})
	if err != nil || emitted != count {
		t.Errorf("%d items, error %v", emitted, err)
	}
}

func TestInOrderStops(t *testing.T) {
	full := errors.New("full")
	identity := func(_ context.Context, k int) int { return k }
	if err := inOrder(t.Context(), 1e8, 3, identity, func(int) error { return full }); !errors.Is(err, full) {
		t.Errorf("after a failed write: %v", err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := inOrder(ctx, 1e8, 3, func(_ context.Context, k int) int {
		if k == 100 {
			cancel()
		}
		return k
	}, func(k int) error {
		if k >= 100 {
			return errors.New("an interrupted item was emitted")
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func BenchmarkSweep(b *testing.B) {
	point := func(index int) (SweepPoint, error) {
		system, err := lure.Momentum(0.1, 0.5, 0.5)
		return SweepPoint{System: system, Class: lure.Class{M: 1, L: 10}, Delta: float64(index%40) / 100}, err
	}
	if err := Sweep(b.Context(), b.N, point, func(row SweepRow) error { return row.Err }, SweepOptions{Rate: Options{Analysis: IQC}}); err != nil {
		b.Fatal(err)
	}
}
