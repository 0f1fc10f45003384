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

	"gonum.org/v1/gonum/floats"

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

// shareOut divides the risk among the blocks: each gets its terms of the dual at the point's multipliers, and all share
// alike in what those leave over.
func (o *Oracle) shareOut(worst *saddle.Point, costs, multipliers []float64, blocks []oracle.Value) {
	terms, slopes := make([]float64, len(o.Weights)), make([]float64, len(multipliers))
	for _, m := range worst.Moves {
		g := o.groupOf(int(m.From))
		if terms[g] += floats.Dot(m.Slopes[:len(multipliers)], multipliers); m.Mass > 0 {
			terms[g] += m.Mass * costs[m.To]
		}
	}
	for k, j := range worst.Peaks {
		if o.form.Slopes != nil {
			o.form.Slopes(int(j), slopes)
		}
		if term := o.form.Peak * (costs[j] + floats.Dot(slopes, multipliers)); k == 0 || term > terms[o.groups] {
			terms[o.groups] = term
		}
	}
	rest := worst.Risk - floats.Sum(terms)
	for block, weight := range o.Weights {
		if weight > 0 {
			blocks[block].Cost = terms[block]/weight + rest
		}
	}
}

// violates reports whether a point's estimates fall short of any cut.
func violates(point *oracle.Point, cuts []oracle.Cut) bool {
	return point.T == nil || slices.ContainsFunc(cuts, func(c oracle.Cut) bool {
		h := height(&c, point)
		return h-point.T[c.Block] > tolerance.Cancellation*math.Abs(h)
	})
}
