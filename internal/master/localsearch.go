package master

// Flip-and-swap search. The cuts at a point give a lower estimate for each of its neighbours at once, so moves are
// screened by that gradient. The best are rated: exactly where the oracle is cheap, and otherwise by the pooled cuts,
// with the oracle asked only at the end of a descent, so that its cuts sharpen the next one.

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
	movesRated   = 10
	// mostMoves and mostPricings bound one search's moves, and its rounds of a costly oracle.
	mostMoves    = 100
	mostPricings = 5
)

// guess is a whole first stage with a lower estimate of its cost, and once rated that estimate's gradient.
type guess struct {
	x, gradient []float64
	estimate    float64
	// ruledOut says that a block is known to be infeasible at x.
	ruledOut bool
}

func (g *guess) rating() float64 {
	if g.ruledOut {
		return math.Inf(1)
	}
	return g.estimate
}

func byRating(a, b guess) int { return cmp.Compare(a.rating(), b.rating()) }

// flipAndSwap descends from the best of some starts, by steps of one or two integer columns.
func (t *tree) flipAndSwap(ctx context.Context, starts []guess) error {
	if err := t.rate(ctx, starts); err != nil || len(starts) == 0 {
		return err
	}
	current := []guess{slices.MinFunc(starts, byRating)}
	last, best := guess{}, guess{estimate: math.Inf(1)}
	for moves, pricings := 0, 0; moves < mostMoves && pricings < mostPricings; moves++ {
		next, err := t.bestMove(ctx, current[0])
		if err != nil {
			return err
		}
		if next != nil {
			current[0] = *next
			continue
		}
		if t.problem.Cheap || current[0].rating() >= t.cutoff() {
			break
		}
		pricings++
		if slices.Equal(current[0].x, last.x) {
			break
		}
		priced, err := t.price(ctx, oracle.Point{X: current[0].x})
		if err != nil {
			return err
		}
		if last = (guess{x: current[0].x, estimate: priced.value}); !priced.exact && last.estimate < best.estimate {
			best = last
		}
		if err := t.rate(ctx, current); err != nil {
			return err
		}
	}
	return t.priceBest(ctx, best)
}

// bestMove returns the neighbour that is rated best, or nil if none is better than the current point.
func (t *tree) bestMove(ctx context.Context, current guess) (*guess, error) {
	threshold := current.rating()
	if !math.IsInf(threshold, 1) {
		threshold -= tolerance.Violation * max(1, math.Abs(threshold))
	}
	bases := t.stepsDown(current.x)
	if err := t.rate(ctx, bases); err != nil {
		return nil, err
	}
	moves := t.screen(nil, current, threshold)
	for _, base := range bases {
		moves = t.screen(moves, base, threshold)
	}
	slices.SortStableFunc(moves, byRating)
	moves = moves[:min(len(moves), movesRated)]
	if err := t.rate(ctx, moves); err != nil || len(moves) == 0 {
		return nil, err
	}
	if best := slices.MinFunc(moves, byRating); best.rating() < threshold {
		return &best, nil
	}
	return nil, nil
}

// stepsDown returns x with one integer column a step lower, for each column that can go lower.
func (t *tree) stepsDown(x []float64) []guess {
	var bases []guess
	for _, j := range t.integers {
		if x[j] > t.lower[j] && len(bases) < swapBases {
			base := slices.Clone(x)
			base[j]--
			bases = append(bases, guess{x: base})
		}
	}
	return bases
}

// screen appends a rated base and its most promising steps up, where they satisfy the first stage's rows and their
// estimates are below the threshold.
func (t *tree) screen(moves []guess, base guess, threshold float64) []guess {
	if base.rating() < threshold && t.satisfiesRows(base.x) {
		moves = append(moves, base)
	}
	var steps []int
	for _, j := range t.integers {
		if base.x[j] < t.upper[j] && base.estimate+base.gradient[j] < threshold {
			steps = append(steps, j)
		}
	}
	slices.SortStableFunc(steps, func(i, j int) int { return cmp.Compare(base.gradient[i], base.gradient[j]) })
	most := len(moves) + movesPerBase
	for _, j := range steps[:min(len(steps), 10*movesPerBase)] {
		base.x[j]++
		if len(moves) < most && t.satisfiesRows(base.x) {
			moves = append(moves, guess{x: slices.Clone(base.x), estimate: base.estimate + base.gradient[j]})
		}
		base.x[j]--
	}
	return moves
}

// rate sets each guess's estimate and gradient.
func (t *tree) rate(ctx context.Context, guesses []guess) error {
	for i := range guesses {
		g := &guesses[i]
		g.estimate, g.gradient, g.ruledOut = t.firstStageCost(g.x), slices.Clone(t.problem.First.Cost), false
		if !t.problem.Cheap && ctx.Err() == nil {
			t.rateByPool(g)
		}
	}
	if t.problem.Cheap && len(guesses) > 0 {
		return t.rateByOracle(ctx, guesses)
	}
	return ctx.Err()
}

func (t *tree) rateByPool(g *guess) {
	g.ruledOut = slices.ContainsFunc(t.pool.shared, func(c *cut) bool {
		return c.family == feasibility && c.Excess(g.x) > tolerance.Feasibility
	})
	for block, weight := range t.problem.Weights {
		if c, height := t.pool.highest(block, g.x); c != nil {
			g.estimate += weight * height
			index, slope := c.slopes()
			for k, j := range index {
				g.gradient[j] -= weight * slope[k]
			}
		}
	}
}

// rateByOracle offers each guess as an incumbent too. Its cuts are not pooled, since they are as quickly made again.
func (t *tree) rateByOracle(ctx context.Context, guesses []guess) error {
	points := make([]oracle.Point, len(guesses))
	for i, g := range guesses {
		points[i].X = g.x
	}
	answers, err := t.Separate(ctx, points)
	for i := range answers {
		g := &guesses[i]
		priced, err := t.appraise(ctx, &points[i], &answers[i])
		if err != nil {
			return err
		}
		g.estimate, g.ruledOut = priced.value, math.IsInf(priced.value, 1)
		for _, c := range answers[i].Cuts {
			for k, j := range c.Index {
				g.gradient[j] += t.problem.Weights[c.Block] * c.Slope[k]
			}
		}
	}
	return err
}
