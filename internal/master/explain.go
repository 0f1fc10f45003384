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
	// suspectsTried bounds the blocks that are tested for being infeasible on their own.
	suspectsTried = 50
	// suspectsNamed bounds the blocks that a message lists.
	suspectsNamed = 5
)

// explainInfeasibility says whose constraints admit no first stage, as far as the feasibility cuts show it.
func (s *solver) explainInfeasibility(ctx context.Context) string {
	cutsOf := map[int][]lp.Row{}
	for _, c := range s.pool.shared {
		if c.family == feasibility {
			cutsOf[c.block] = append(cutsOf[c.block], c.Row)
		}
	}
	if len(cutsOf) == 0 || s.rulesOut(ctx, nil) {
		return "the first stage's own constraints have no solution"
	}
	suspects := slices.Sorted(maps.Keys(cutsOf))
	for _, block := range suspects[:min(len(suspects), suspectsTried)] {
		if s.rulesOut(ctx, cutsOf[block]) {
			return s.describe(block, s.culprits[block]) + " is infeasible for every first stage"
		}
	}
	var names []string
	for _, block := range suspects[:min(len(suspects), suspectsNamed)] {
		names = append(names, s.describe(block, s.culprits[block]))
	}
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
