package outer

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// mostRounds ends an approximation that neither converges nor stalls.
const mostRounds = 5000

// Limits let [Solver.Relax] stop early. The zero value asks for the relaxation's optimum.
type Limits struct {
	// HasCutoff stops with the status Cutoff once the bound reaches Cutoff.
	HasCutoff bool
	Cutoff    float64
	// Excess, if positive, is how far outside the curves the solution may stay.
	Excess float64
	// Rounds, if positive, bounds the LP solves.
	Rounds int
}

// Relaxation is the end of [Solver.Relax]. Its solution lasts until the solver's next use, and leaves out the program's
// constant.
type Relaxation struct {
	*lp.Solution
	// Value is a proven bound on the program's cost, constant included: +Inf if infeasible, and -Inf if unbounded.
	Value float64
	// Inside says that the solution lies within tolerance.Feasibility of every curve.
	Inside bool
}

// Relax solves the program without its integrality.
func (s *Solver) Relax(ctx context.Context, limits Limits) (Relaxation, error) {
	s.purge()
	options := lp.Options{HasCutoff: limits.HasCutoff, Cutoff: limits.Cutoff - s.program.Constant}
	for round := 1; ; round++ {
		solution, err := s.lp.Solve(ctx, options)
		if err != nil {
			return Relaxation{}, err
		}
		s.note(solution)
		r := Relaxation{Solution: solution, Value: solution.Bound + s.program.Constant}
		switch solution.Status {
		case lp.Infeasible:
			r.Value = math.Inf(1)
			return r, nil
		case lp.Cutoff:
			return r, nil
		case lp.Unbounded:
			if len(s.program.Curves) > 0 {
				if escapes, err := s.escapes(ctx, solution.X, solution.Ray); err != nil {
					return r, err
				} else if escapes {
					return s.unboundedAlong(ctx, solution.Ray)
				}
			}
			if r.Value = math.Inf(-1); round == crawlRounds {
				if beside, decided, err := s.besideCurves(ctx); decided || err != nil {
					return beside, err
				}
				continue
			}
		}
		cuts, excess, err := Separate(ctx, s.program.Curves, solution.X, limits.Excess)
		if err != nil {
			return r, err
		}
		r.Inside = excess <= tolerance.Feasibility
		stalled := round > 1 && solution.Pivots == 0
		switch {
		case solution.Status == lp.Unbounded && round < mostRounds:
			if cuts, err = s.blockOrEnter(ctx, solution, cuts); err != nil || len(cuts) == 0 {
				return r, err
			}
		case len(cuts) == 0, stalled && r.Inside, limits.Rounds > 0 && round >= limits.Rounds:
			return r, nil
		case stalled && options.Effort == lp.Refactor && forgiven(cuts, solution.X, excess):
			r.Inside = true
			return r, nil
		case round >= mostRounds, stalled && options.Effort == lp.Refactor:
			return r, fmt.Errorf("%w: cuts do not bring a solution within %g of the nonlinear constraints; rescale the model",
				lp.ErrNumerical, tolerance.Feasibility)
		}
		if options.Effort = lp.Warm; stalled {
			options.Effort = lp.Refactor
		}
		s.AddCuts(cuts)
	}
}

// largestForgiven bounds the size of the terms that an excess is measured against.
const largestForgiven = 100

// forgiven reports whether z misses the curves by no more than it may miss a row, relative to the cuts' terms. An LP that
// is only just infeasible, as on a feasibility cut, overlooks so much however often it is cut.
func forgiven(cuts []lp.Row, z []float64, excess float64) bool {
	size := 0.0
	for _, cut := range cuts {
		for k, j := range cut.Index {
			size = max(size, math.Abs(cut.Value[k]*z[j]))
		}
	}
	return excess <= tolerance.Feasibility*min(size, largestForgiven)
}

// crawlRounds is how long an LP may stay unbounded before its rays are suspected of following a curve's tangents.
const crawlRounds = 12

// besideCurves finds a feasible point, and looks for a falling ray from it that moves no column of a curve. It decides
// the relaxation if there is no such point, or there is such a ray.
func (s *Solver) besideCurves(ctx context.Context) (r Relaxation, decided bool, err error) {
	r, err = s.anyPoint(ctx)
	if err != nil || r.Status == lp.Infeasible {
		return r, true, err
	}
	for _, curve := range s.program.Curves {
		for _, j := range curve.Index {
			s.lp.SetColumnBounds(int(j), r.X[j], r.X[j])
			defer s.lp.SetColumnBounds(int(j), s.lower[j], s.upper[j])
		}
	}
	r.Solution, err = s.lp.Solve(ctx, lp.Options{})
	r.Value = math.Inf(-1)
	return r, err == nil && r.Status == lp.Unbounded, err
}

func (s *Solver) blockOrEnter(ctx context.Context, solution *lp.Solution, entering []lp.Row) ([]lp.Row, error) {
	blocking, err := Block(ctx, s.program.Curves, solution.X, solution.Ray)
	return append(entering, blocking...), err
}

// Separate returns a cut for each curve that z misses by more than the allowance or tolerance.Curve, and the greatest
// excess.
func Separate(ctx context.Context, curves []convex.Curve, z []float64, allowance float64) ([]lp.Row, float64, error) {
	var cuts []lp.Row
	greatest := 0.0
	for k := range curves {
		cut, excess, err := curves[k].Separate(ctx, z)
		if err != nil {
			return nil, 0, err
		}
		if greatest = max(greatest, excess); excess > max(allowance, tolerance.Curve) {
			cuts = append(cuts, cut)
		}
	}
	return cuts, greatest, nil
}

// farthest is how far a ray is followed before it counts as staying inside the curves for ever.
const farthest = 1e18

// Block returns cuts that the ray from z leaves, taken as near to z as there are any, and again some times z's own size
// away, so that a far optimum is reached in few rounds.
func Block(ctx context.Context, curves []convex.Curve, z, ray []float64) ([]lp.Row, error) {
	far := make([]float64, len(z))
	at := func(distance float64) ([]lp.Row, error) {
		for j := range far {
			far[j] = z[j] + distance*ray[j]
		}
		cuts, _, err := Separate(ctx, curves, far, 0)
		return slices.DeleteFunc(cuts, func(cut lp.Row) bool { return cut.Activity(ray) <= 0 }), err
	}
	size, speed := 0.0, 0.0
	for j := range z {
		if ray[j] != 0 {
			size, speed = max(size, math.Abs(z[j])), max(speed, math.Abs(ray[j]))
		}
	}
	for distance := 1.0; distance <= farthest && len(curves) > 0; distance *= 8 {
		blocking, err := at(distance)
		if err != nil {
			return nil, err
		}
		if len(blocking) > 0 {
			further, err := at(min(4*max(distance, size/speed), farthest))
			return append(blocking, further...), err
		}
	}
	return nil, nil
}

// Cut returns the Benders cut of a relaxation that is not unbounded and had its leading columns fixed at x. It is valid
// for every x under the other bounds of that solve.
func (r *Relaxation) Cut(x []float64) oracle.Cut {
	cut := oracle.Cut{Constant: r.Value, Feasibility: r.Status == lp.Infeasible}
	if cut.Feasibility {
		if cut.Constant = r.Bound; math.IsInf(r.Bound, 1) { // bounds cross, whatever x is
			return oracle.Cut{Constant: 1, Feasibility: true}
		}
	}
	for j, slope := range r.Reduced[:len(x)] {
		if math.Abs(slope) > tolerance.Cancellation {
			cut.Index, cut.Slope = append(cut.Index, int32(j)), append(cut.Slope, slope)
			cut.Constant -= slope * x[j]
		}
	}
	return cut
}
