package interrupt

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/sunder-opt/sunder/internal/lp"
)

// grace is how long a native solver has to hand over its incumbent once its context has ended.
const grace = 750 * time.Millisecond

// Progress is told of a MIP's nodes, bound and incumbent.
type Progress func(nodes int64, bound, incumbent float64)

// Optimize runs solve, which should poll the flag and must own all the memory it reads. Presolve polls nothing, so a
// solve that outlasts ctx by more than a moment is left to end at its next poll, and its last bound is returned.
// Progress, which may be nil, is never called after the return.
func Optimize(ctx context.Context, progress Progress, solve func(flag *int32, report Progress) lp.Optimum) lp.Optimum {
	relay := relay{to: progress, last: lp.Optimum{Status: lp.Limit, Objective: math.Inf(1), Bound: math.Inf(-1)}}
	if ctx.Err() != nil {
		return relay.last
	}
	var watch Watch
	flag := watch.Flag(ctx)
	done := make(chan lp.Optimum, 1)
	go func() {
		defer watch.Close()
		done <- solve(flag, relay.report)
	}()
	select {
	case optimum := <-done:
		return optimum
	case <-ctx.Done():
	}
	select {
	case optimum := <-done:
		return optimum
	case <-time.After(grace):
		return relay.close()
	}
}

// relay passes progress on until it is closed, and remembers the latest.
type relay struct {
	mutex sync.Mutex
	to    Progress
	last  lp.Optimum
}

func (r *relay) report(nodes int64, bound, incumbent float64) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.last.Nodes, r.last.Bound = nodes, bound
	if r.to != nil {
		r.to(nodes, bound, incumbent)
	}
}

func (r *relay) close() lp.Optimum {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.to = nil
	return r.last
}
