package master

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/lp"
)

const (
	// suspectsTried bounds the scenarios that are tested for being infeasible on their own.
	suspectsTried = 50
	// suspectsNamed bounds the scenarios that a message lists.
	suspectsNamed = 5
)

// explainInfeasibility says whose constraints admit no first stage, as far as the feasibility cuts show it.
func (s *solver) explainInfeasibility(ctx context.Context) string {
	cutsOf := map[string][]lp.Row{}
	for _, c := range s.pool.shared {
		if c.family == feasibility {
			cutsOf[c.source] = append(cutsOf[c.source], c.Row)
		}
	}
	if len(cutsOf) == 0 || s.rulesOut(ctx, nil) {
		return "the first stage's own constraints have no solution"
	}
	suspects := slices.Sorted(maps.Keys(cutsOf))
	for _, source := range suspects[:min(len(suspects), suspectsTried)] {
		if len(suspects) == 1 || s.rulesOut(ctx, cutsOf[source]) {
			return source + " is infeasible for every first stage"
		}
	}
	names := suspects[:min(len(suspects), suspectsNamed)]
	if more := len(suspects) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("%d more", more))
	}
	return "no first stage is feasible for all of these at once: " + strings.Join(names, ", ")
}

// rulesOut reports whether a brief search shows the first stage to be infeasible with the extra rows.
func (s *solver) rulesOut(ctx context.Context, extra []lp.Row) bool {
	p := s.problem.First
	p.Cost, p.Rows = make([]float64, len(p.Cost)), slices.Concat(p.Rows, extra)
	optimum, err := s.options.Backend.Optimize(ctx, &p, lp.OptimizeOptions{Nodes: 100})
	return err == nil && optimum.Status == lp.Infeasible
}
