package outer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// probingFrom is the number of nodes after which a search has shown that it is worth probing for.
	probingFrom = 20
	// probedColumns and probePivots bound one node's probing.
	probedColumns = 4
	probePivots   = 20
)

// pseudoCost has the gains in the bound for each unit of branching on a column: down, then up. The solver's last one
// is that of all columns.
type pseudoCost [2]struct {
	sum   float64
	count int
}

func (s *Solver) learn(column int, up bool, gain float64) {
	if !(gain >= 0) || math.IsInf(gain, 1) {
		return
	}
	direction := 0
	if up {
		direction = 1
	}
	for _, j := range [...]int{column, len(s.cost)} {
		s.pseudo[j][direction].sum += gain
		s.pseudo[j][direction].count++
	}
}

func (s *Solver) expectedGain(column, direction int) float64 {
	for _, j := range [...]int{column, len(s.cost)} {
		if g := s.pseudo[j][direction]; g.count > 0 {
			return g.sum / float64(g.count)
		}
	}
	return 1
}

func (s *Solver) score(column int, value float64) float64 {
	const leastGain = 1e-6
	down := value - math.Floor(value)
	return max(down*s.expectedGain(column, 0), leastGain*down) * max((1-down)*s.expectedGain(column, 1), leastGain*(1-down))
}

// chooseColumn picks a fractional column by its pseudo-costs, after probing the best of those that have none.
func (t *search) chooseColumn(ctx context.Context, r Relaxation) (column int, value float64, err error) {
	if t.fractionality(r.X) <= tolerance.Cancellation {
		column = t.leaning(r.X)
		return column, min(max(math.Round(r.X[column]), t.lower[column]), t.upper[column]), nil
	}
	least := min(tolerance.Integrality, t.fractionality(r.X)/2)
	var candidates, unknown []int
	for _, j := range t.integers {
		if t.offWhole(j, r.X) > least {
			candidates = append(candidates, j)
		}
	}
	byScore := func(a, b int) int { return cmp.Compare(t.score(b, r.X[b]), t.score(a, r.X[a])) }
	if t.best.Nodes >= probingFrom && len(candidates) > 1 {
		slices.SortStableFunc(candidates, byScore)
		for _, j := range candidates {
			if len(unknown) < probedColumns && min(t.pseudo[j][0].count, t.pseudo[j][1].count) == 0 {
				unknown = append(unknown, j)
			}
		}
		if err := t.probe(ctx, unknown, r); err != nil {
			return 0, 0, err
		}
	}
	column = slices.MinFunc(candidates, byScore)
	return column, r.X[column], nil
}

func (t *search) probe(ctx context.Context, columns []int, r Relaxation) error {
	if len(columns) == 0 {
		return nil
	}
	down, up, err := t.lp.Probe(ctx, columns, probePivots)
	if err != nil {
		return err
	}
	most := min(t.cutoff()-r.Value, 1+math.Abs(r.Value))
	for k, j := range columns {
		part := r.X[j] - math.Floor(r.X[j])
		t.learn(j, false, min(max(down[k]-r.Bound, 0), most)/part)
		t.learn(j, true, min(max(up[k]-r.Bound, 0), most)/(1-part))
	}
	return nil
}
