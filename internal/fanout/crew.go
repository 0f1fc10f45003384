package fanout

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

// handOff is the least work, in all, for which waking another thread pays.
const handOff = 50 * time.Microsecond

// Crew is a number of threads. It is safe for concurrent use: calls share the threads, task by task.
type Crew struct {
	threads int
	free    *semaphore.Weighted
}

// NewCrew returns a crew of the given size, or with a thread for each processor if that is not positive.
func NewCrew(threads int) *Crew {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &Crew{threads: threads, free: semaphore.NewWeighted(int64(threads))}
}

// Threads returns the crew's size.
func (c *Crew) Threads() int { return c.threads }

// Run gives tasks[i] to slots[i], and stores the outcome in results[i]. A task that fails does not stop the others,
// so every shard's state is the same whichever thread came first. Run itself fails only when ctx ends.
func (c *Crew) Run(ctx context.Context, slots []*Slot, tasks []Task, results []Result) error {
	done, alone := 0, c.threads == 1 || len(tasks) <= 1
	if alone || brief(slots) {
		// Should the tasks turn out longer than forecast, the rest are shared after all.
		for spent := time.Duration(0); done < len(tasks) && (alone || spent < handOff); done++ {
			results[done] = c.run(ctx, slots[done], &tasks[done])
			spent += results[done].Elapsed
		}
	}
	if done < len(tasks) {
		c.share(ctx, slots[done:], tasks[done:], results[done:])
	}
	return ctx.Err()
}

// share has each thread take the next task as it comes free.
func (c *Crew) share(ctx context.Context, slots []*Slot, tasks []Task, results []Result) {
	order := longestFirst(slots)
	var taken atomic.Int64
	work := func() {
		for k := int(taken.Add(1)) - 1; k < len(order); k = int(taken.Add(1)) - 1 {
			i := order[k]
			results[i] = c.run(ctx, slots[i], &tasks[i])
		}
	}
	var others sync.WaitGroup
	for range min(c.threads, len(tasks)) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}

// RunAlone runs one task while nothing else runs on the crew, so that a crash can be laid at its door. It calls
// announce with true just before, and with false just after.
func (c *Crew) RunAlone(ctx context.Context, slot *Slot, task *Task, announce func(running bool)) Result {
	if err := c.free.Acquire(ctx, int64(c.threads)); err != nil {
		return Result{Err: err}
	}
	defer c.free.Release(int64(c.threads))
	announce(true)
	defer announce(false)
	return slot.run(ctx, task.Points)
}

func (c *Crew) run(ctx context.Context, slot *Slot, task *Task) Result {
	// Opening may mean waiting for a master that has died, and must not keep a thread from the other masters' jobs.
	loading := slot.load(ctx)
	if loading.Err != nil {
		return loading
	}
	if err := c.free.Acquire(ctx, 1); err != nil {
		return Result{Err: err}
	}
	defer c.free.Release(1)
	result := slot.run(ctx, task.Points)
	result.Elapsed += loading.Elapsed
	return result
}

// brief reports whether the slots' latest tasks were too short to be worth sharing.
func brief(slots []*Slot) bool {
	var total time.Duration
	for _, slot := range slots {
		if slot.oracle == nil {
			return false
		}
		total += slot.last
	}
	return total < handOff
}

// longestFirst orders the slots so that a round does not end with one thread on a long task.
func longestFirst(slots []*Slot) []int {
	order := make([]int, len(slots))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(slots[b].last, slots[a].last) })
	return order
}
