package fanout_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sunder-opt/sunder/internal/decompose"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/internal/recourse"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// lines is an oracle in which global block b costs (b+1)·x₀.
type lines struct {
	span   fanout.Span
	before func(context.Context) error
	closes *atomic.Int32
}

func (l *lines) Close() { l.closes.Add(1) }

func (l *lines) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	if err := l.before(ctx); err != nil {
		return nil, err
	}
	answers := make([]oracle.Answer, len(points))
	for i, point := range points {
		answer := oracle.Answer{Values: []oracle.Value{}, Cuts: []oracle.Cut{}}
		for k := range l.span.Blocks {
			block := k
			if point.Blocks != nil {
				if k == len(point.Blocks) {
					break
				}
				block = point.Blocks[k]
			}
			slope := float64(l.span.First + block + 1)
			answer.Values = append(answer.Values, oracle.Value{Cost: slope * point.X[0]})
			if point.T == nil || point.T[k] < slope*point.X[0] {
				answer.Cuts = append(answer.Cuts, oracle.Cut{Block: block, Index: []int32{0}, Slope: []float64{slope}})
			}
		}
		answers[i] = answer
	}
	return answers, nil
}

type fixture struct {
	*fanout.Pool
	opens, closes atomic.Int32
}

// newFixture returns a pool over shards of the given sizes, which call before, if any, at the start of each task.
func newFixture(threads int, before func(ctx context.Context, shard int) error, sizes ...int) *fixture {
	var (
		f      fixture
		layout fanout.Layout
		slots  []*fanout.Slot
		first  int
	)
	for shard, size := range sizes {
		o := &lines{span: fanout.Span{First: first, Blocks: size}, closes: &f.closes}
		o.before = func(ctx context.Context) error {
			if before == nil {
				return nil
			}
			return before(ctx, shard)
		}
		layout, first = append(layout, o.span), first+size
		slots = append(slots, fanout.NewSlot(func(context.Context) (fanout.Oracle, error) {
			f.opens.Add(1)
			return o, nil
		}))
	}
	f.Pool = fanout.NewPool(layout, slots, threads)
	return &f
}

func everyBlock() []oracle.Point { return []oracle.Point{{X: []float64{1}}} }

func randomPoint(random *rand.Rand, blocks int) oracle.Point {
	point := oracle.Point{X: []float64{random.Float64()}}
	if random.IntN(3) > 0 {
		point.Blocks = []int{}
		share := random.Float64()
		for block := range blocks {
			if random.Float64() < share {
				point.Blocks = append(point.Blocks, block)
			}
		}
		blocks = len(point.Blocks)
	}
	if random.IntN(3) > 0 {
		point.T = make([]float64, blocks)
		for k := range point.T {
			point.T[k] = 8 * random.Float64()
		}
	}
	return point
}

func TestShardsAndThreadsAnswerLikeOneOracle(t *testing.T) {
	whole := &lines{span: fanout.Span{Blocks: 17}, before: func(context.Context) error { return nil }}
	for _, sizes := range [][]int{{17}, {8, 9}, {1, 5, 0, 2, 1, 8}} {
		for _, threads := range []int{1, 2, 7} {
			random, pool := rand.New(rand.NewPCG(1, 2)), newFixture(threads, nil, sizes...)
			for range 200 {
				points := make([]oracle.Point, random.IntN(4))
				for i := range points {
					points[i] = randomPoint(random, 17)
				}
				want, _ := whole.Separate(t.Context(), points)
				if got, err := pool.Separate(t.Context(), points); err != nil || !reflect.DeepEqual(got, want) {
					t.Fatalf("shards %v on %d threads at %v:\ngot  %v, %v\nwant %v",
						sizes, threads, points, got, err, want)
				}
			}
		}
	}
}

func TestOnlyShardsThatAreAskedAreOpenedAndEachIsClosedOnce(t *testing.T) {
	pool := newFixture(2, nil, 2, 2, 2)
	for range 2 {
		if _, err := pool.Separate(t.Context(), []oracle.Point{{X: []float64{1}, Blocks: []int{0, 5}}}); err != nil {
			t.Fatal(err)
		}
	}
	pool.Close()
	pool.Close()
	_, err := pool.Separate(t.Context(), everyBlock())
	if err == nil || pool.opens.Load() != 2 || pool.closes.Load() != 2 {
		t.Errorf("%d opened, %d closed, and a closed pool gave error %v", pool.opens.Load(), pool.closes.Load(), err)
	}
}

func TestShardsRunAtTheSameTime(t *testing.T) {
	var all sync.WaitGroup
	all.Add(3)
	pool := newFixture(3, func(context.Context, int) error { all.Done(); all.Wait(); return nil }, 1, 1, 1)
	if _, err := pool.Separate(t.Context(), everyBlock()); err != nil {
		t.Fatal(err)
	}
}

func TestTheErrorIsThatOfTheFirstShardNotTheQuickest(t *testing.T) {
	second := make(chan struct{})
	pool := newFixture(2, func(_ context.Context, shard int) error {
		if shard == 0 {
			<-second
		} else {
			close(second)
		}
		return fmt.Errorf("shard %d", shard)
	}, 1, 1)
	if _, err := pool.Separate(t.Context(), everyBlock()); err == nil || err.Error() != "shard 0" {
		t.Errorf("got %v", err)
	}
}

func TestAPanicBecomesAnErrorAndItsOracleIsReplaced(t *testing.T) {
	for _, threads := range []int{1, 2} {
		var panicked atomic.Bool
		pool := newFixture(threads, func(_ context.Context, shard int) error {
			if shard == 1 && !panicked.Swap(true) {
				panic("out of range")
			}
			return nil
		}, 1, 1)
		_, err := pool.Separate(t.Context(), everyBlock())
		if err == nil || !strings.Contains(err.Error(), "out of range") {
			t.Errorf("got %v", err)
		}
		if _, err := pool.Separate(t.Context(), everyBlock()); err != nil || pool.opens.Load() != 3 {
			t.Errorf("afterwards: error %v and %d oracles opened", err, pool.opens.Load())
		}
	}
}

func TestCancellingStartsNoFurtherShard(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	pool := newFixture(2, func(context.Context, int) error { cancel(); return nil }, 1, 1, 1, 1, 1, 1)
	if _, err := pool.Separate(ctx, everyBlock()); !errors.Is(err, context.Canceled) || pool.opens.Load() > 2 {
		t.Errorf("got %v after %d shards", err, pool.opens.Load())
	}
}

func TestMalformedPointsAndShardsAreRefused(t *testing.T) {
	pool := newFixture(1, nil, 2, 2)
	for _, point := range []oracle.Point{
		{Blocks: []int{4}}, {Blocks: []int{-1}}, {Blocks: []int{2, 1}}, {Blocks: []int{1, 1}},
		{T: []float64{1}}, {Blocks: []int{1}, T: []float64{1, 2}},
	} {
		if _, err := pool.Separate(t.Context(), []oracle.Point{point}); err == nil || pool.opens.Load() > 0 {
			t.Errorf("%+v reached an oracle", point)
		}
	}
	gap := []*decompose.Shard{{Blocks: 2}, {First: 3, Blocks: 1}}
	if _, err := fanout.Threads(fanout.Linear(gap, recourse.Settings{}), 1); err == nil {
		t.Error("shards with a gap were taken")
	}
}

func TestMisshapenResultsAreRefused(t *testing.T) {
	layout := fanout.Layout{{Blocks: 1}}
	tasks, err := layout.Split(everyBlock(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, answers := range [][]oracle.Answer{
		nil, {{}}, {{Values: make([]oracle.Value, 1), Cuts: []oracle.Cut{{Block: 1}}}},
	} {
		if _, err := layout.Merge(1, tasks, []fanout.Result{{Answers: answers}}); err == nil {
			t.Errorf("%+v was merged", answers)
		}
	}
}

func BenchmarkPool(b *testing.B) {
	for _, shards := range []int{1, 16} {
		b.Run(fmt.Sprintf("%d shards", shards), func(b *testing.B) {
			pool, points := newFixture(2, nil, slices.Repeat([]int{1}, shards)...), everyBlock()
			b.ReportAllocs()
			for b.Loop() {
				if _, err := pool.Separate(b.Context(), points); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
