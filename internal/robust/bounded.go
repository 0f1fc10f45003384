package robust

// An unbounded restricted master proves nothing. Where parameters multiply first-stage columns, another scenario may
// grow dear or infeasible along its ray; and there may be no first stage that is feasible for all scenarios.

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/master"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/robust/adversary"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
)

// relaxed is the optimum of the restricted master without integrality.
type relaxed struct {
	value float64
	x     []float64
}

// bound adds scenarios until the restricted master has a finite bound, or else decides the problem.
func (s *solver) bound(ctx context.Context) (relaxed, error) {
	for {
		value, point, err := s.restricted.relax(ctx)
		if err != nil {
			return relaxed{}, err
		}
		if !math.IsInf(value, -1) {
			if s.Bound = max(s.Bound, value); s.Nodes == 0 {
				s.RootBound = min(s.Bound, s.Incumbent)
			}
			s.report()
			return relaxed{value, point}, nil
		}
		blocker, err := s.blocker(ctx, point)
		if err != nil {
			return relaxed{}, err
		}
		if blocker == nil {
			return relaxed{}, s.confirmUnbounded(ctx, point)
		}
		if !s.restricted.add(blocker) {
			return relaxed{}, fmt.Errorf("%w: no scenario blocks the master's ray, yet the objective does not fall along it",
				lp.ErrNumerical)
		}
	}
}

// steepest returns the model's first-stage column that a ray moves most, or -1.
func (s *solver) steepest(ray []float64) int {
	column, size := -1, tolerance.Ray
	for j, d := range ray[:s.Second.Given] {
		if math.Abs(d) > size {
			column, size = j, math.Abs(d)
		}
	}
	return column
}

// blocker returns a scenario under which the objective does not fall along the ray, or nil.
func (s *solver) blocker(ctx context.Context, ray []float64) ([]float64, error) {
	column := s.steepest(ray)
	moved := func(e model.Effect) bool { return e.Column != model.NoColumn && ray[e.Column] != 0 }
	if column < 0 || !slices.ContainsFunc(s.Second.Effects, moved) {
		return nil, nil // far along the ray, all scenarios are alike
	}
	recession := adversary.Recession(s.Second)
	searcher, err := adversary.NewSearcher(s.options.Backend, recession, s.Uncertainty)
	if err != nil {
		return nil, err
	}
	defer searcher.Close()
	a, err := adversary.New(ctx, s.Adversary.Set, recession, searcher, 1)
	if err != nil {
		return nil, err
	}
	direction, rate, terms := make([]float64, len(ray)), 0.0, 0.0
	for j, d := range ray {
		direction[j] = d / math.Abs(ray[column])
		rate, terms = rate+s.First.Cost[j]*direction[j], terms+math.Abs(s.First.Cost[j]*direction[j])
	}
	worst, err := Evaluate(ctx, a, direction[:s.Second.Given])
	if err != nil || rate+worst.Cost < -tolerance.Certificate*terms-tolerance.Ray {
		return nil, err
	}
	return worst.Scenario, nil
}

// confirmUnbounded looks for a first stage that is feasible for every scenario.
func (s *solver) confirmUnbounded(ctx context.Context, ray []float64) error {
	clear(s.restricted.program.Cost)
	for {
		optimum, err := s.branch(ctx, outer.Goal{}, func(bound float64) {
			if math.IsInf(bound, 1) {
				s.Bound = bound
			}
		})
		if err != nil || optimum.X == nil {
			return err
		}
		worst, err := Evaluate(ctx, s.Adversary, optimum.X[:s.Second.Given])
		if err != nil {
			return err
		}
		if !worst.Infeasible() {
			s.Status, s.Message = master.Unbounded, "the second stage is unbounded in every scenario: its cost improves without limit"
			if j := s.steepest(ray); j >= 0 && !math.IsInf(worst.Cost, -1) {
				s.Message = fmt.Sprintf("the objective improves without limit along a direction in which %q %s, and every "+
					"scenario stays feasible", s.First.Names[j], map[bool]string{true: "grows", false: "falls"}[ray[j] > 0])
			}
			return nil
		}
		if !s.restricted.add(worst.Scenario) {
			return nil
		}
	}
}
