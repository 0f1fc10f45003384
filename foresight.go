package sunder

import (
	"context"

	"github.com/sunder-opt/sunder/internal/master"
	"github.com/sunder-opt/sunder/internal/subproblem"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// foresightNodes bounds a scenario's search for its own first stage.
const foresightNodes = 50_000

// seer answers the master's wishes with the pricings of dual decomposition, at prices of zero.
type seer struct {
	job       *job
	scenarios oracle.Oracle
}

func (s seer) foresee(ctx context.Context, wishes []master.Wish) ([]master.Foresight, error) {
	zero := make([]float64, len(s.job.first.Names))
	point := oracle.Point{X: zero, Query: oracle.Priced}
	for _, w := range wishes {
		pricing := subproblem.Pricing{Prices: zero, Weight: 1, Share: w.Share, Slack: w.Slack, Cutoff: w.Cutoff, Nodes: foresightNodes}
		point.Blocks, point.Inputs = append(point.Blocks, w.Block), append(point.Inputs, pricing.Input())
	}
	answers, err := s.scenarios.Separate(ctx, []oracle.Point{point})
	if err != nil {
		return nil, err
	}
	seen := make([]master.Foresight, len(wishes))
	for k, v := range answers[0].Values {
		seen[k].Bound = v.Cost
	}
	for k, output := range answers[0].Outputs {
		if copies := subproblem.Copies(output, len(zero)); len(copies) > 0 {
			best := copies[len(copies)-1]
			seen[k].Value = best.Cost
			if seen[k].X, _, err = s.job.complete(ctx, best.First); err != nil {
				return nil, err
			}
		}
	}
	return seen, nil
}
