package adversary

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
)

// loosest is how many times wider than its range in the set a parameter's bounds may stay.
const loosest = 100

// Narrow returns the same set with tighter bounds on each parameter that its constraints hold to a small part of them.
// The search's tolerances are shares of the bounds, and would otherwise swallow the set.
func Narrow(ctx context.Context, backend lp.Backend, u *model.Uncertainty) (*model.Uncertainty, error) {
	if len(u.Constraints) == 0 {
		return u, nil
	}
	p := &lp.Problem{Cost: make([]float64, len(u.Parameters))}
	for _, parameter := range u.Parameters {
		p.Lower, p.Upper = append(p.Lower, parameter.Lower), append(p.Upper, parameter.Upper)
	}
	for i := range u.Constraints {
		var row lp.Row
		row.Lower, row.Upper = u.Constraints[i].Bounds()
		for _, term := range u.Constraints[i].Terms {
			addTerm(&row, int32(term.Column), term.Coefficient)
		}
		p.Rows = append(p.Rows, row)
	}
	solver, err := backend.New(p)
	if err != nil {
		return nil, err
	}
	defer solver.Close()
	narrow := *u
	narrow.Parameters = slices.Clone(u.Parameters)
	for j := range narrow.Parameters {
		var ends [2]float64
		for k, cost := range []float64{1, -1} {
			solver.SetCost(j, cost)
			solution, err := solver.Solve(ctx, lp.Options{})
			if err != nil || solution.Status != lp.Optimal {
				return u, err
			}
			ends[k] = solution.X[j]
		}
		solver.SetCost(j, 0)
		// The constraints still decide the ends, so the room beyond them keeps the LP's errors from mattering.
		parameter, room := &narrow.Parameters[j], math.Abs(ends[1]-ends[0])
		if size := max(1, math.Abs(ends[0])); room <= tolerance.Vertex*size { // one value, but for rounding
			room = size
		}
		if loosest*room < parameter.Upper-parameter.Lower {
			parameter.Lower, parameter.Upper = max(parameter.Lower, ends[0]-room), min(parameter.Upper, ends[1]+room)
		}
	}
	return &narrow, nil
}
