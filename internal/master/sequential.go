package master

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
)

// bendersSeq is BendersSeq: solve the master as a MIP, separate its optimum, and repeat.
func (s *solver) bendersSeq(ctx context.Context) error {
	r := s.relaxation
	looseness := 0.1
	for !s.finished() {
		// Early masters only suggest points, so they are solved no closer than a share of the gap that is left.
		gap := s.options.Gap / 2
		if s.incumbent != nil {
			gap = max(gap, looseness*min(0.1, (s.state.Incumbent-s.state.Bound)/math.Abs(s.state.Incumbent)))
		}
		optimum, err := s.solveMIP(ctx, gap)
		if err != nil || s.finished() {
			return err
		}
		copy(r.z, optimum.X)
		x := s.rounded(r.x)
		for j := range x {
			x[j] = min(max(x[j], s.lower[j]), s.upper[j])
		}
		before := s.state.BendersCuts
		if _, err := s.price(ctx, s.atOptimum(x)); err != nil {
			return err
		}
		switch {
		case s.finished(), s.state.BendersCuts > before && optimum.Status == lp.Optimal:
		case optimum.Status == lp.Limit:
			return errNodeLimit
		case looseness > 0:
			looseness = 0
		default:
			// The back end's tolerances hide what is left. The tree branches where they round.
			return s.bendersBnB(ctx)
		}
	}
	return nil
}

// solveMIP hands the master with every pooled cut to the back end, and records its bound.
func (s *solver) solveMIP(ctx context.Context, gap float64) (lp.Optimum, error) {
	options := lp.OptimizeOptions{Gap: gap, Constant: s.problem.Constant, Start: s.liftedIncumbent()}
	if s.options.NodeLimit > 0 {
		if options.Nodes = s.options.NodeLimit - s.state.Nodes; options.Nodes <= 0 {
			return lp.Optimum{}, errNodeLimit
		}
	}
	optimum, err := s.options.Backend.Optimize(ctx, s.relaxation.export(s.pool.all()), options)
	if err != nil {
		return optimum, err
	}
	s.state.Nodes += max(optimum.Nodes, 1)
	if optimum.Status == lp.Unbounded || optimum.Status == lp.Infeasible && s.incumbent != nil {
		return optimum, fmt.Errorf("%w: the MIP solver's verdict on the master contradicts what is known of it; "+
			"try --method tree", lp.ErrNumerical)
	}
	if optimum.Status == lp.Infeasible {
		s.prove(math.Inf(1))
		return optimum, nil
	}
	s.prove(optimum.Bound)
	if optimum.X == nil && ctx.Err() == nil {
		return optimum, errNodeLimit
	}
	return optimum, ctx.Err()
}

// liftedIncumbent is the incumbent with the least t that the pool allows, or nil.
func (s *solver) liftedIncumbent() []float64 {
	if s.incumbent == nil {
		return nil
	}
	z := slices.Concat(s.incumbent, make([]float64, len(s.problem.Weights)))
	for block, priced := range s.relaxation.priced {
		if priced {
			_, t := s.pool.highest(block, s.incumbent)
			z[s.columns()+block] = max(t, s.relaxation.floor[block])
		}
	}
	return z
}
