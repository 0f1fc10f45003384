package cluster

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// ledger counts the shards that all of a cluster's jobs have on each worker. A job balances its own shards first;
// the ledger keeps jobs with fewer shards than there are workers from piling up on the same ones.
type ledger struct {
	turn    sync.Mutex   // held while a job acts on the counts, so that two never pick the same free worker
	edition atomic.Int64 // grows when a job ends, and so leaves room

	mu     sync.Mutex
	shards map[string]int
}

func (l *ledger) add(worker string, shards int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.shards == nil {
		l.shards = map[string]int{}
	}
	if l.shards[worker] += shards; l.shards[worker] == 0 {
		delete(l.shards, worker)
	}
}

// others returns how many shards other jobs have on each seat's worker.
func (r *roster) others(seats []*seat) map[*seat]int {
	r.ledger.mu.Lock()
	defer r.ledger.mu.Unlock()
	counts := make(map[*seat]int, len(seats))
	for _, s := range seats {
		counts[s] = r.ledger.shards[s.Name] - len(s.shards)
	}
	return counts
}

// vacate takes an ended job out of the ledger.
func (r *roster) vacate() {
	for _, s := range r.seats {
		r.ledger.add(s.Name, -len(s.shards))
	}
	r.seats = nil
	r.ledger.edition.Add(1)
}

// spread moves shards from workers that other jobs use to workers on which this job has none, wherever that leaves
// both less crowded than the first was.
func (r *roster) spread(now time.Time) {
	free := slices.DeleteFunc(r.available(now), func(s *seat) bool { return len(s.shards) > 0 })
	if len(free) == 0 {
		return
	}
	r.ledger.turn.Lock()
	defer r.ledger.turn.Unlock()
	others := r.others(r.seats)
	crowd := func(s *seat, own int) float64 { return float64(others[s]+own) / float64(s.Threads) }
	slices.SortStableFunc(free, func(a, b *seat) int { return cmp.Compare(crowd(a, 1), crowd(b, 1)) })
	for _, to := range free {
		var from *seat
		worst := max(1, crowd(to, 1)) // with a thread for each shard, none waits
		for _, s := range r.seats {
			if own := len(s.shards); own > 0 && others[s] > 0 && crowd(s, own) > worst {
				from, worst = s, crowd(s, own)
			}
		}
		if from == nil {
			return
		}
		r.assign(from.shards[len(from.shards)-1], to)
	}
}
