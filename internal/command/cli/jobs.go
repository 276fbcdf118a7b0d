package cli

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
)

const maxJobs = 4096

// Jobs adds -jobs, which defaults to the number of usable cores, within any CPU quota.
func (f *Flags) Jobs() *int {
	return f.Int("jobs", runtime.GOMAXPROCS(0), 1, maxJobs, "number of workers; it never changes a result")
}

// ForEach calls do for 0, …, count−1, on up to jobs goroutines. The first error cancels the others.
func ForEach(ctx context.Context, count, jobs int, do func(ctx context.Context, i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for i := range count {
		group.Go(func() error { return do(ctx, i) })
	}
	return group.Wait()
}
