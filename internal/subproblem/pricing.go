package subproblem

// The pricings of an ascent. Most prices that it proposes are bad, and one good solution shows it. Such a solution
// is sought first among the choices of the samples, at the cost of a convex program each, so that a search is spent only
// on prices that survive.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

const (
	// mostGuesses bounds the choices that are tried at one set of prices, and mostRefuted the prices between two searches.
	mostGuesses = 4
	mostRefuted = 30
	// survivingShare is the part of their promised gain that prices must keep to be worth a search.
	survivingShare = 0.7
)

// charged returns the free solver with the prices in its costs.
func (a *ascent) charged(ctx context.Context, prices []float64) (*outer.Solver, error) {
	solver, err := a.freed(ctx, a.q.lower, a.q.upper)
	if err != nil {
		return nil, err
	}
	for k, j := range a.linking {
		solver.SetCost(int(j), -prices[k])
	}
	for j := a.flat.Given; j < len(a.flat.Cost); j++ {
		solver.SetCost(j, a.weight*a.flat.Cost[j])
	}
	return solver, nil
}

// price solves the block at the prices to within slack, and learns from its bound and from its solutions.
func (a *ascent) price(ctx context.Context, prices []float64, slack float64) error {
	solver, err := a.charged(ctx, prices)
	if err != nil {
		return err
	}
	a.refuted = 0
	cut := oracle.Cut{}
	for k, j := range a.linking {
		if prices[k] != 0 {
			cut.Index, cut.Slope = append(cut.Index, j), append(cut.Slope, prices[k])
		}
	}
	goal := outer.Goal{Slack: slack, Nodes: a.nodes, Excess: a.excess, Found: func(z []float64, _ float64) { a.learn(z, false) }}
	if ceiling := a.ceiling(prices, 0); a.weight == 1 && !math.IsInf(ceiling, 1) {
		goal.HasCutoff, goal.Cutoff = true, ceiling-cut.At(a.q.x)-slack/4
	}
	optimum, err := a.optimize(ctx, solver, goal)
	switch {
	case err != nil:
		return err
	case optimum.Status == lp.Infeasible:
		a.best = oracle.Cut{Feasibility: true, Constant: 1}
	case optimum.Status == lp.Unbounded:
		r, err := solver.Relax(ctx, outer.Limits{})
		if err == nil && r.Status == lp.Unbounded {
			a.learn(r.Ray, true)
		}
		return err
	default:
		if cut.Constant = optimum.Bound - (1-a.weight)*a.flat.Constant; cut.At(a.q.x) > a.best.At(a.q.x) {
			a.best, a.centre = cut, prices
		}
	}
	return nil
}

// learn takes a solution or a ray of the block's program as a sample.
func (a *ascent) learn(z []float64, ray bool) {
	s := sample{z: slices.Clone(z[:a.flat.Given]), cost: floats.Dot(a.flat.Cost, z[:len(a.flat.Cost)]), ray: ray}
	if !ray {
		s.cost, s.choices, s.rough = s.cost+a.flat.Constant, a.integers(z), a.excess > 0 && len(a.flat.Curves) > 0
	}
	same := func(old sample) bool { return old.ray == ray && old.cost <= s.cost && slices.Equal(old.z, s.z) }
	if !slices.ContainsFunc(a.rows, same) {
		a.keepSample(s)
		a.add(s)
	}
}

// worth is the most that the cut with these prices can reach at the point, given the sample.
func (a *ascent) worth(s *sample, prices []float64) float64 {
	if s.ray {
		return math.Inf(1)
	}
	height := a.weight * s.cost
	for k, j := range a.linking {
		height += prices[k] * (a.q.x[j] - s.z[j])
	}
	return height
}

// ceiling is the least worth of the samples from the given one on.
func (a *ascent) ceiling(prices []float64, from int) float64 {
	least := math.Inf(1)
	for i := from; i < len(a.rows); i++ {
		least = min(least, a.worth(&a.rows[i], prices))
	}
	return least
}

// refute looks for a solution that keeps the prices' cut below a height, and reports whether it has found one.
func (a *ascent) refute(ctx context.Context, prices []float64, height float64) (bool, error) {
	if a.refuted >= mostRefuted || math.IsInf(height, 0) || math.IsNaN(height) {
		return false, nil
	}
	solver, err := a.charged(ctx, prices)
	if err != nil {
		return false, err
	}
	known := len(a.rows)
	for _, choices := range a.likelyChoices(prices) {
		if err := a.hold(ctx, solver, choices); err != nil {
			return false, err
		}
		if a.ceiling(prices, known) < height {
			a.refuted++
			return true, nil
		}
	}
	return false, nil
}

// likelyChoices returns the different choices of the samples that are cheapest at the prices.
func (a *ascent) likelyChoices(prices []float64) (likely [][]float64) {
	worth, order := make([]float64, len(a.rows)), make([]int, len(a.rows))
	for i := range a.rows {
		worth[i], order[i] = a.worth(&a.rows[i], prices), i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(worth[i], worth[j]) })
	for _, i := range order {
		choices := a.rows[i].choices
		same := func(other []float64) bool { return slices.Equal(other, choices) }
		if choices != nil && len(likely) < mostGuesses && !slices.ContainsFunc(likely, same) {
			likely = append(likely, choices)
		}
	}
	return likely
}

// hold learns the best solution that has the given values in the solver's integer columns.
func (a *ascent) hold(ctx context.Context, solver *outer.Solver, choices []float64) error {
	p := solver.LP()
	for j, integer := range p.Integer {
		if !integer {
			continue
		}
		lower, upper, v := p.Lower[j], p.Upper[j], choices[0]
		if choices = choices[1:]; v < lower || v > upper {
			return nil
		}
		solver.SetBounds(j, v, v)
		defer solver.SetBounds(j, lower, upper)
	}
	r, err := solver.Relax(ctx, outer.Limits{Excess: a.excess})
	if err == nil && r.Status == lp.Optimal {
		a.learn(r.X, false)
	}
	return err
}

// integers lists the values of the integer columns in a solution of the free solver.
func (b *block) integers(z []float64) (values []float64) {
	for j, integer := range b.free.LP().Integer {
		if integer {
			values = append(values, math.Round(z[j]))
		}
	}
	return values
}
