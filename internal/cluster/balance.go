package cluster

import (
	"slices"
	"time"
)

// Shards move by measured time only when, for several windows in a row, the same worker holds the rounds up and a
// move would shorten them by a good part. Noise among equal workers does neither.
const (
	windowRounds = 2   // the fewest in a window
	windowStreak = 3   // windows in a row
	leastGain    = 0.2 // of the rounds' time
)

// window is a run of rounds over which the shards' times are summed.
type window struct {
	rounds    int
	elapsed   time.Duration
	disturbed bool // a shard started cold in the latest round, so its times say little

	laggard *seat // the busiest seat of the streak
	streak  int
	gain    float64 // seconds that a move would have saved over the streak
}

// cost is what a shard adds to the load of a seat.
type cost func(shard int, on *seat) float64

// plan is a set of moves, with the greatest load before and after them.
type plan struct {
	moves         []move
	busiest       *seat
	before, after float64
}

type move struct {
	shard int
	to    *seat
}

// size is the cost for want of measurements. Shards are cut to equal work, so their numbers of blocks say nothing.
func size(_ int, on *seat) float64 { return 1 / float64(on.Threads) }

// measured returns the cost in seconds per thread. On another seat a shard is taken to be no quicker than now, and no
// quicker than that seat's own shards: a hopeful guess could send it back and forth.
func (r *roster) measured() cost {
	perShard := make(map[*seat]float64, len(r.seats))
	for _, s := range r.seats {
		var spent time.Duration
		for _, shard := range s.shards {
			spent += r.shards[shard].spent
		}
		perShard[s] = spent.Seconds() / float64(max(1, len(s.shards)))
	}
	return func(shard int, on *seat) float64 {
		p := &r.shards[shard]
		seconds := p.spent.Seconds()
		if on != p.owner {
			seconds = max(seconds, perShard[on])
		}
		return seconds / float64(on.Threads)
	}
}

func loadsOf(seats []*seat, weigh cost) []float64 {
	loads := make([]float64, len(seats))
	for k, s := range seats {
		for _, shard := range s.shards {
			loads[k] += weigh(shard, s)
		}
	}
	return loads
}

// level plans moves from the busiest seat to the least busy of targets, for as long as one lowers the greater load.
func (r *roster) level(weigh cost, targets []*seat) plan {
	loads, position := loadsOf(r.seats, weigh), make(map[*seat]int, len(r.seats))
	for k, s := range r.seats {
		position[s] = k
	}
	var p plan
	for moved := map[int]bool{}; ; {
		p.after = slices.Max(loads)
		from, to := r.seats[slices.Index(loads, p.after)], targets[0]
		if p.busiest == nil {
			p.busiest, p.before = from, p.after
		}
		for _, s := range targets {
			if loads[position[s]] < loads[position[to]] {
				to = s
			}
		}
		best, peak := -1, p.after
		for _, shard := range from.shards {
			outcome := max(p.after-weigh(shard, from), loads[position[to]]+weigh(shard, to))
			if outcome < peak && !moved[shard] {
				best, peak = shard, outcome
			}
		}
		if best < 0 {
			return p
		}
		moved[best] = true
		loads[position[from]] -= weigh(best, from)
		loads[position[to]] += weigh(best, to)
		p.moves = append(p.moves, move{shard: best, to: to})
	}
}

func (r *roster) apply(p plan) {
	for _, m := range p.moves {
		r.assign(m.shard, m.to)
	}
}

// endRound counts a round into the window, and weighs the loads when the window is full.
func (r *roster) endRound(elapsed time.Duration) {
	w := &r.window
	w.rounds++
	w.elapsed += elapsed
	switch {
	case w.disturbed:
		*w = window{}
	case w.rounds < windowRounds || w.elapsed < r.options.Window:
		return
	default:
		r.rebalance()
		w.rounds, w.elapsed = 0, 0
	}
	for i := range r.shards {
		r.shards[i].spent = 0
	}
}

func (r *roster) rebalance() {
	w, targets := &r.window, r.available(time.Now())
	if len(targets) == 0 {
		return
	}
	p := r.level(r.measured(), targets)
	gain := p.before - p.after
	if gain < leastGain*w.elapsed.Seconds() {
		w.laggard = nil
		return
	}
	if p.busiest != w.laggard {
		w.laggard, w.streak, w.gain = p.busiest, 0, 0
	}
	w.streak++
	w.gain += gain
	if w.streak >= windowStreak && w.gain > r.price(p) {
		r.apply(p)
		w.laggard = nil
	}
}

// price returns the seconds by which starting the moved shards cold would delay a round.
func (r *roster) price(p plan) (seconds float64) {
	delays := map[*seat]float64{}
	for _, m := range p.moves {
		delays[m.to] += r.shards[m.shard].cold.Seconds() / float64(m.to.Threads)
		seconds = max(seconds, delays[m.to])
	}
	return seconds
}
