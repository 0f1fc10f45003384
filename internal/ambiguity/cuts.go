package ambiguity

// The reweighted cut, in parts. Let ℓ_j be scenario j's cut at x̂, and p the worst distribution there. Then Σ p_j·ℓ_j(x)
// is a tight cut of the risk, but one such cut a round teaches a master little. So the master also holds the
// multipliers u of the set's dual (see package saddle), and a cost variable for each group G of scenarios, of weight
// w, and one for the maximum:
//
//	w·t_G ≥ Σ over the moves from G of  mass·ℓ_to(x) + slopes·u,        t_peak ≥ ℓ_j(x) + a_j·u.
//
// Each is valid, since it lies below its terms of the dual, which never fall as a cost grows. Taken at the saddle point
// they imply the reweighted cut: in their weighted sum the multipliers cancel, or count on the safe side.

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/saddle"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// split returns the cuts of a saddle point, by block. The multipliers are the columns from first on.
func (o *Oracle) split(point *saddle.Point, scenarios []*oracle.Cut, first int) []oracle.Cut {
	var cuts []oracle.Cut
	moves, multipliers := point.Moves, len(o.form.Lower)
	for g, weight := range o.Weights[:o.groups] {
		for ; len(moves) > 0 && o.groupOf(int(moves[0].From)) == g; moves = moves[1:] {
			m := &moves[0]
			if weight == 0 {
				continue
			}
			if m.Mass > 0 {
				o.addScenario(&o.sum, m.To, scenarios[m.To], m.Mass/weight)
			}
			for k, slope := range m.Slopes[:multipliers] {
				o.sum.AddTerm(int32(first+k), slope/weight)
			}
		}
		if weight > 0 {
			cuts = append(cuts, o.sum.Take(g))
		}
	}
	slopes := make([]float64, multipliers)
	for _, j := range point.Peaks {
		if o.addScenario(&o.sum, j, scenarios[j], 1); o.form.Slopes != nil {
			o.form.Slopes(int(j), slopes)
		}
		for k, slope := range slopes {
			o.sum.AddTerm(int32(first+k), slope)
		}
		cuts = append(cuts, o.sum.Take(o.groups))
	}
	return cuts
}

// shareOut divides the risk, which each of the answer's values holds, among the blocks as the cuts do. If any cut is
// violated, it gives them all, since only together do they keep the multipliers from wandering.
func (o *Oracle) shareOut(point *oracle.Point, cuts []oracle.Cut, answer *oracle.Answer) {
	heights := slices.Repeat([]float64{math.Inf(-1)}, len(o.Weights))
	for k := range cuts {
		heights[cuts[k].Block] = max(heights[cuts[k].Block], height(&cuts[k], point))
	}
	rest, violated := answer.Values[0].Cost, point.T == nil
	for block, weight := range o.Weights {
		if h := heights[block]; weight > 0 {
			rest, violated = rest-weight*h, violated || h-point.T[block] > tolerance.Cancellation*math.Abs(h)
		}
	}
	for block, weight := range o.Weights {
		if weight > 0 {
			answer.Values[block].Cost = heights[block] + rest
		}
	}
	if violated {
		answer.Cuts = append(answer.Cuts, cuts...)
		slices.SortStableFunc(answer.Cuts, func(a, b oracle.Cut) int { return a.Block - b.Block })
	}
}
