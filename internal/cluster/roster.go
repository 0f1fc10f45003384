package cluster

import (
	"cmp"
	"slices"
	"time"

	"github.com/sunder-opt/sunder/internal/fanout"
)

// longestBench bounds the doublings of the time that a straggler goes without new shards.
const longestBench = 6

// seat is a worker's place in one job.
type seat struct {
	Member
	shards   []int // those it owns
	busy     int   // its unanswered requests
	holding  bool  // it may have shards in memory
	draining bool
	newcomer bool      // it is owed a share of the shards
	benched  time.Time // it gets none before then, unless no one else is left
	benches  int
}

// placement is where a shard lives, and what it costs there.
type placement struct {
	owner *seat         // nil for an orphan
	warm  bool          // the owner has answered for it
	cold  time.Duration // its first answer there: the price of moving it
	spent time.Duration // in the current window
}

// roster decides which worker owns which shard. A shard stays put unless there is a reason, since its warm bases do
// not travel.
type roster struct {
	options Options
	seats   []*seat
	shards  []placement
	window  window
	ledger  *ledger
	seen    int64 // the ledger's edition when the shards were last spread
}

func newRoster(layout fanout.Layout, options Options, shared *ledger) *roster {
	return &roster{options: options, ledger: shared, shards: make([]placement, len(layout))}
}

func (r *roster) add(m Member) *seat {
	s := &seat{Member: m, newcomer: true}
	r.seats = append(r.seats, s)
	return s
}

// drain orphans a worker's shards and returns its seat, or nil if it has none.
func (r *roster) drain(name string) *seat {
	i := slices.IndexFunc(r.seats, func(s *seat) bool { return s.Name == name })
	if i < 0 {
		return nil
	}
	s := r.seats[i]
	for _, shard := range s.shards {
		r.shards[shard].owner = nil
	}
	r.ledger.add(name, -len(s.shards))
	s.shards, s.draining = nil, true
	return s
}

// remove is drain that also takes the seat away.
func (r *roster) remove(name string) *seat {
	gone := r.drain(name)
	r.seats = slices.DeleteFunc(r.seats, func(s *seat) bool { return s == gone })
	return gone
}

// bench keeps shards away from a straggler for longer than it takes to notice a death, and twice as long each time.
func (r *roster) bench(s *seat, now time.Time) {
	if now.Before(s.benched) {
		return
	}
	s.benches = min(s.benches+1, longestBench)
	s.benched, s.newcomer = now.Add(r.options.detection()<<s.benches), true
}

// available returns the seats that may be given shards.
func (r *roster) available(now time.Time) []*seat {
	seats := slices.DeleteFunc(slices.Clone(r.seats), func(s *seat) bool { return s.draining })
	benched := func(s *seat) bool { return now.Before(s.benched) }
	if slices.ContainsFunc(seats, func(s *seat) bool { return !benched(s) }) {
		return slices.DeleteFunc(seats, benched)
	}
	return seats
}

func (r *roster) assign(shard int, to *seat) {
	p := &r.shards[shard]
	if from := p.owner; from != nil {
		from.shards = slices.DeleteFunc(from.shards, func(s int) bool { return s == shard })
		r.ledger.add(from.Name, -1)
	}
	r.ledger.add(to.Name, 1)
	p.owner, p.warm = to, false
	to.shards = append(to.shards, shard)
}

// place finds owners for the orphans among shards, each where the shards per thread stay fewest and, among equals,
// where other jobs have least. It reports whether all have one now.
func (r *roster) place(shards []int, now time.Time) bool {
	var orphans []int
	for _, shard := range shards {
		if r.shards[shard].owner == nil {
			orphans = append(orphans, shard)
		}
	}
	if len(orphans) == 0 {
		return true
	}
	seats := r.available(now)
	if len(seats) == 0 {
		return false
	}
	r.ledger.turn.Lock()
	defer r.ledger.turn.Unlock()
	others := r.others(seats)
	slices.SortStableFunc(seats, func(a, b *seat) int { return cmp.Compare(others[a]*b.Threads, others[b]*a.Threads) })
	loads := loadsOf(seats, size)
	for _, shard := range orphans {
		best := 0
		for k, s := range seats {
			if loads[k]+size(shard, s) < loads[best]+size(shard, seats[best]) {
				best = k
			}
		}
		loads[best] += size(shard, seats[best])
		r.assign(shard, seats[best])
	}
	return true
}

// prepare settles the owners before a round: orphans are placed, newcomers take shards from the fullest seats, and
// shards leave workers that are crowded with other jobs.
func (r *roster) prepare(now time.Time) {
	var orphans []int
	for shard := range r.shards {
		if r.shards[shard].owner == nil {
			orphans = append(orphans, shard)
		}
	}
	r.place(orphans, now)
	var newcomers []*seat
	for _, s := range r.seats {
		if s.newcomer && !s.draining && !now.Before(s.benched) {
			s.newcomer = false
			newcomers = append(newcomers, s)
		}
	}
	if len(newcomers) > 0 {
		r.apply(r.level(size, newcomers))
	}
	if edition := r.ledger.edition.Load(); len(newcomers) > 0 || edition != r.seen {
		r.seen = edition
		r.spread(now)
	}
}

// record notes a shard's answer. A worker that answered in the owner's stead has the warm bases now, so it takes over.
func (r *roster) record(shard int, by *seat, elapsed time.Duration) {
	p := &r.shards[shard]
	if p.owner != by && !by.draining {
		r.assign(shard, by)
	}
	if p.warm && p.owner == by {
		p.spent += elapsed
		return
	}
	p.warm, p.cold, r.window.disturbed = true, elapsed, true
}
