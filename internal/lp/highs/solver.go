package highs

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/interrupt"
	"github.com/sunder-opt/sunder/internal/lp/mirror"
)

// New implements lp.Backend.
func (b *Backend) New(p *lp.Problem) (lp.Solver, error) {
	s := &solver{LP: mirror.New(p), native: b.newInstance()}
	b.setString(s.native.highs, "presolve", "off")
	b.setString(s.native.highs, "solver", "simplex")
	return s, nil
}

type solver struct {
	*mirror.LP
	native   *instance
	watch    interrupt.Watch
	options  *lp.Options // as HiGHS has them
	solution lp.Solution
}

func (s *solver) Solve(ctx context.Context, options lp.Options) (*lp.Solution, error) {
	s.Fit(&s.solution)
	if err := s.run(ctx, options, &s.solution); err != nil {
		return nil, err
	}
	s.readRay()
	return &s.solution, nil
}

// run brings HiGHS up to date, solves, and reads everything but a ray.
func (s *solver) run(ctx context.Context, options lp.Options, solution *lp.Solution) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	in := s.native
	if options.Effort == lp.Cold || options.Effort == lp.Alternate {
		s.SetSlackBasis()
	}
	if options.Effort != lp.Warm {
		s.Changed |= mirror.Matrix
	}
	s.configure(options)
	solution.Status, solution.Pivots = lp.Failed, 0
	if !s.flush() {
		s.Changed |= mirror.Matrix
		return nil
	}
	in.stop = s.watch.Flag(ctx)
	failed := in.run(in.highs) == callFailed
	if failed || !in.readBasis(s.LP) {
		s.Changed |= mirror.Matrix
	}
	if failed {
		return ctx.Err()
	}
	solution.Status, solution.Pivots = in.status(), max(0, in.integerInfo("simplex_iteration_count"))
	in.getSolution(in.highs, solution.X, nil, nil, solution.Duals)
	in.doubleInfo(in.highs, "objective_function_value", &solution.Objective)
	if solution.Status == lp.Limit {
		return ctx.Err()
	}
	return nil
}

func (s *solver) readRay() {
	in, solution := s.native, &s.solution
	read, ray := in.dualRay, solution.Duals
	if solution.Status == lp.Unbounded {
		read, ray = in.primalRay, solution.Ray
	} else if solution.Status != lp.Infeasible {
		return
	}
	clear(ray)
	// Asked for a ray that it does not have, HiGHS would solve another LP in place of this one.
	var found int32
	if read(in.highs, &found, nil); found != 0 {
		read(in.highs, &found, ray)
	}
}

// flush hands HiGHS the pending edits, and reports whether it took them.
func (s *solver) flush() bool {
	in, n, changed := s.native, s.Columns(), s.Changed
	s.Changed = 0
	if changed&mirror.Matrix != 0 {
		if !in.load(s.LP, 0) {
			return false
		}
		changed = mirror.Start
	}
	ok := true
	if changed&mirror.Bounds != 0 {
		ok = in.changeColumns(in.highs, 0, int32(n-1), s.Lower[:n], s.Upper[:n]) != callFailed &&
			in.changeRows(in.highs, 0, int32(s.Rows()-1), s.Lower[n:], s.Upper[n:]) != callFailed
	}
	if changed&mirror.Costs != 0 {
		ok = ok && in.changeCosts(in.highs, 0, int32(n-1), s.Cost) != callFailed
	}
	if changed&mirror.Start != 0 {
		in.writeBasis(s.LP)
	}
	return ok
}

func (s *solver) configure(options lp.Options) {
	if s.options != nil && *s.options == options {
		return
	}
	s.options = new(options)
	const dualSimplex, primalSimplex, noScaling, equilibration = 1, 4, 0, 2
	strategy, scaling := int32(dualSimplex), int32(equilibration)
	if options.Primal != (options.Effort == lp.Alternate) {
		strategy = primalSimplex
	}
	if options.Effort == lp.Alternate {
		scaling = noScaling
	}
	pivots, cutoff := math.MaxInt32, math.Inf(1)
	if options.Pivots > 0 {
		pivots = min(pivots, options.Pivots)
	}
	if options.HasCutoff {
		cutoff = options.Cutoff
	}
	primal := [...]float64{lp.Warm: 1e-8, lp.Refactor: 1e-10, lp.Cold: 1e-9, lp.Alternate: 1e-8, lp.Tolerant: 5e-7}
	in := s.native
	in.setInt(in.highs, "simplex_strategy", strategy)
	in.setInt(in.highs, "simplex_scale_strategy", scaling)
	in.setInt(in.highs, "simplex_iteration_limit", int32(pivots))
	in.setDouble(in.highs, "objective_bound", cutoff)
	in.setDouble(in.highs, "primal_feasibility_tolerance", primal[options.Effort])
	in.setDouble(in.highs, "dual_feasibility_tolerance", min(1e-9, primal[options.Effort]))
}

func (s *solver) Probe(ctx context.Context, columns []int, pivots int) (down, up []float64, err error) {
	basis := slices.Clone(s.States)
	down, up = make([]float64, len(columns)), make([]float64, len(columns))
	branch := func(column int, lower, upper float64) float64 {
		oldLower, oldUpper := s.Lower[column], s.Upper[column]
		s.SetColumnBounds(column, min(max(lower, oldLower), oldUpper), max(min(upper, oldUpper), oldLower))
		var end lp.Solution
		err = s.run(ctx, lp.Options{Pivots: max(pivots, 1)}, &end)
		s.SetColumnBounds(column, oldLower, oldUpper)
		s.SetBasis(basis)
		switch end.Status {
		case lp.Infeasible:
			return math.Inf(1)
		case lp.Optimal, lp.Limit:
			return end.Objective
		default:
			return s.solution.Objective
		}
	}
	for k := 0; k < len(columns) && err == nil; k++ {
		x := s.solution.X[columns[k]]
		down[k] = branch(columns[k], math.Inf(-1), math.Floor(x))
		up[k] = branch(columns[k], math.Ceil(x), math.Inf(1))
	}
	return down, up, err
}

func (s *solver) Close() {
	s.native.close()
	s.watch.Close()
}
