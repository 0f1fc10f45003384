package master

// Flip-and-swap search. The pooled cuts give a lower estimate of any point's cost, and the highest cuts at a point give
// a lower estimate for each of its neighbours at once. So moves are screened by that gradient, rated by all cuts, and
// only then priced by the oracle, whose cuts sharpen the next estimates.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

const (
	// swapBases bounds the columns that one pass tries to step down as the first half of a swap.
	swapBases = 100
	// movesPerBase and movesRated bound the moves that pass the screen from one base, and in all.
	movesPerBase = 3
	movesRated   = 30
	// cheapPricings and costlyPricings bound the oracle's rounds in one search.
	cheapPricings  = 100
	costlyPricings = 5
)

// move is a neighbour of the current point, with a lower estimate of its cost.
type move struct {
	x        []float64
	estimate float64
}

// flipAndSwap descends from the whole point x by steps of one or two integer columns.
func (t *tree) flipAndSwap(ctx context.Context, x []float64) error {
	budget := costlyPricings
	if t.problem.Cheap {
		budget = cheapPricings
	}
	current := move{x, t.rate(x, nil)}
	for descents := 0; budget > 0 && descents < 10*len(t.integers); descents++ {
		if t.problem.Cheap {
			if err := t.priceBases(ctx, current.x); err != nil {
				return err
			}
			budget--
			current.estimate = t.rate(current.x, nil)
		}
		if next, found := t.bestMove(ctx, current); found {
			current = next
			continue
		}
		if t.problem.Cheap || current.estimate >= t.cutoff() {
			break
		}
		budget--
		if _, err := t.price(ctx, oracle.Point{X: current.x}); err != nil {
			return err
		}
		current.estimate = t.rate(current.x, nil)
	}
	return ctx.Err()
}

// priceBases pools the cuts at x and at its bases, which makes their estimates exact.
func (t *tree) priceBases(ctx context.Context, x []float64) error {
	var points []oracle.Point
	for _, base := range t.bases(x) {
		estimates := make([]float64, len(t.problem.Weights))
		for block := range estimates {
			_, estimates[block] = t.pool.highest(block, base)
		}
		points = append(points, oracle.Point{X: base, T: estimates})
	}
	_, err := t.priceAll(ctx, points)
	return err
}

// bases returns x, and x with one integer column a step lower.
func (t *tree) bases(x []float64) [][]float64 {
	bases := [][]float64{x}
	for _, j := range t.integers {
		if x[j] > t.lower[j] && len(bases) <= swapBases {
			base := slices.Clone(x)
			base[j]--
			bases = append(bases, base)
		}
	}
	return bases
}

// bestMove returns the neighbour that the pool rates best, if that is better than the current point.
func (t *tree) bestMove(ctx context.Context, current move) (move, bool) {
	threshold := current.estimate - t.slack(current.estimate)/1000
	if math.IsInf(current.estimate, 1) {
		threshold = current.estimate
	}
	var moves []move
	gradient := make([]float64, t.columns())
	for _, base := range t.bases(current.x) {
		if ctx.Err() != nil {
			return current, false
		}
		moves = append(moves, t.screen(base, gradient, threshold)...)
	}
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.estimate, b.estimate) })
	best, found := move{estimate: threshold}, false
	for _, m := range moves[:min(len(moves), movesRated)] {
		if m.estimate >= best.estimate {
			break
		}
		if m.estimate = t.rate(m.x, nil); m.estimate < best.estimate {
			best, found = m, true
		}
	}
	return best, found
}

// screen returns base and its most promising single steps up, where they satisfy the first stage's rows and their
// estimates by base's gradient are below the threshold.
func (t *tree) screen(base, gradient []float64, threshold float64) []move {
	value := t.estimateCost(base, gradient)
	var moves []move
	if value < threshold && t.satisfiesRows(base) {
		moves = append(moves, move{base, value})
	}
	var steps []int
	for _, j := range t.integers {
		if base[j] < t.upper[j] && value+gradient[j] < threshold {
			steps = append(steps, j)
		}
	}
	slices.SortStableFunc(steps, func(i, j int) int { return cmp.Compare(gradient[i], gradient[j]) })
	for _, j := range steps[:min(len(steps), 10*movesPerBase)] {
		base[j]++
		if len(moves) < movesPerBase && t.satisfiesRows(base) {
			moves = append(moves, move{slices.Clone(base), value + gradient[j]})
		}
		base[j]--
	}
	return moves
}

// rate is estimateCost, or +Inf if a pooled feasibility cut rules x out.
func (t *tree) rate(x, gradient []float64) float64 {
	for _, c := range t.pool.shared {
		if c.family == feasibility && c.Excess(x) > tolerance.Feasibility {
			return math.Inf(1)
		}
	}
	return t.estimateCost(x, gradient)
}

// estimateCost is the objective at x by each block's highest cut. It fills gradient, if not nil, with that estimate's.
func (t *tree) estimateCost(x, gradient []float64) float64 {
	copy(gradient, t.problem.First.Cost)
	value := t.firstStageCost(x)
	for block, weight := range t.problem.Weights {
		c, height := t.pool.highest(block, x)
		if c == nil {
			continue
		}
		value += weight * height
		if gradient != nil {
			index, slope := c.slopes()
			for k, j := range index {
				gradient[j] -= weight * slope[k]
			}
		}
	}
	return value
}
