package cluster

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sunder-opt/sunder/internal/fanout"
)

func seated(shards int, threads ...int) *roster {
	layout := make(fanout.Layout, shards)
	for i := range layout {
		layout[i] = fanout.Span{First: i * i, Blocks: 2*i + 1} // equal work may come in any number of blocks
	}
	r := newRoster(layout, Options{}.withDefaults(), new(ledger))
	for k, n := range threads {
		r.add(Member{Name: fmt.Sprint(k), Threads: n})
	}
	r.prepare(time.Now())
	return r
}

// simulate runs rounds in which a shard takes 10 ms times its worker's slowness, and coldFactor times that when it is
// new there. It returns how many shards started cold.
func simulate(r *roster, rounds int, coldFactor float64, slowness func(round, worker int) float64) (cold int) {
	for round := range rounds {
		r.prepare(time.Now())
		var longest time.Duration
		for k, s := range r.seats {
			var total time.Duration
			each := slowness(round, k) * float64(10*time.Millisecond)
			for _, shard := range s.shards {
				elapsed := time.Duration(each)
				if !r.shards[shard].warm {
					elapsed = time.Duration(each * coldFactor)
					cold++
				}
				r.record(shard, s, elapsed)
				total += elapsed
			}
			longest = max(longest, total/time.Duration(s.Threads))
		}
		r.endRound(longest)
	}
	return cold
}

func shares(r *roster) (counts []int) {
	for _, s := range r.seats {
		counts = append(counts, len(s.shards))
	}
	return counts
}

func TestShardsArePlacedInProportionToThreads(t *testing.T) {
	if got := shares(seated(16, 1, 3, 4)); !slices.Equal(got, []int{2, 6, 8}) {
		t.Errorf("got %v", got)
	}
}

func TestEqualWorkersKeepTheirShardsThroughNoiseAndHiccups(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, threads := range [][]int{{1, 1}, {1, 1, 1}, {2, 2, 2, 2, 2}} {
		cold := simulate(seated(16, threads...), 3000, 5, func(round, worker int) float64 {
			if round%200 == 100 && worker == 0 {
				return 100
			}
			return 0.5 + random.Float64()
		})
		if cold != 16 {
			t.Errorf("%d workers: %d shards moved", len(threads), cold-16)
		}
	}
}

func TestASlowWorkerShedsShardsAndThenTheyStay(t *testing.T) {
	r := seated(16, 1, 1)
	slowness := func(_, worker int) float64 { return []float64{6, 1}[worker] }
	simulate(r, 300, 5, slowness)
	if got := shares(r); got[0] > 3 || got[0] == 0 {
		t.Errorf("the shares are %v", got)
	}
	if cold := simulate(r, 1000, 5, slowness); cold > 0 {
		t.Errorf("%d shards moved later", cold)
	}
}

func TestShardsStayWhileStartingColdCostsMoreThanItSaves(t *testing.T) {
	cold := simulate(seated(16, 1, 1), 300, 10_000, func(_, worker int) float64 { return []float64{6, 1}[worker] })
	if cold != 16 {
		t.Errorf("%d shards moved", cold-16)
	}
}

func TestABenchedWorkerGetsShardsOnlyLaterOrAsALastResort(t *testing.T) {
	now := time.Now()
	r := seated(4, 1, 1)
	straggler, winner := r.seats[0], r.seats[1]
	for _, shard := range slices.Clone(straggler.shards) {
		r.record(shard, winner, time.Second)
	}
	r.bench(straggler, now)
	for _, step := range []struct {
		after time.Duration
		want  []int
	}{{r.options.detection(), []int{0, 4}}, {time.Hour, []int{2, 2}}} {
		if r.prepare(now.Add(step.after)); !slices.Equal(shares(r), step.want) {
			t.Errorf("after %v the shares are %v", step.after, shares(r))
		}
	}
	r.bench(straggler, now.Add(time.Hour))
	r.remove(winner.Name)
	if r.prepare(now.Add(time.Hour)); len(straggler.shards) != 4 {
		t.Errorf("the only worker left has shards %v", straggler.shards)
	}
}
