package master

// Reduced-cost fixing. An LP's duals prove the bound z, and z + k·|d| wherever a column with reduced cost d lies k
// steps off the bound on which d rests. Steps that reach the cutoff are removed.

import (
	"math"
	"slices"
)

// dualBound is an LP's bound, its reduced costs, and the column bounds on which they rest.
type dualBound struct {
	bound                 float64
	reduced, lower, upper []float64
	// cutoff is the one for which fixings were last derived.
	cutoff float64
}

func (t *tree) currentDuals() *dualBound {
	r := t.relaxation
	return &dualBound{
		bound: r.solution.Bound + t.problem.Constant, reduced: slices.Clone(r.solution.Reduced[:t.columns()]),
		lower: slices.Clone(r.lower), upper: slices.Clone(r.upper), cutoff: math.Inf(1),
	}
}

// fixings returns the narrowed bounds that the duals allow, and discards what they remove.
func (t *tree) fixings(d *dualBound) []boundChange {
	room := t.cutoff() - d.bound
	if math.IsInf(room, 1) || room <= 0 {
		return nil
	}
	var changes []boundChange
	for _, j := range t.integers {
		cost, lower, upper := d.reduced[j], d.lower[j], d.upper[j]
		steps := math.Ceil(room / math.Abs(cost))
		if cost == 0 || steps > upper-lower || steps > 1e9 {
			continue
		}
		change := boundChange{int32(j), lower, lower + steps - 1}
		d.lower[j] = lower + steps
		if cost < 0 {
			change = boundChange{int32(j), upper - steps + 1, upper}
			d.lower[j], d.upper[j] = lower, upper-steps
		}
		t.discard(d.bound+steps*math.Abs(cost), d.lower, d.upper)
		d.lower[j], d.upper[j] = lower, upper
		changes = append(changes, change)
	}
	return changes
}

// fixByReducedCosts narrows the bounds of a node's descendants by the node's own duals.
func (t *tree) fixByReducedCosts(n *node) {
	r := t.relaxation
	changes := t.fixings(&dualBound{
		bound: r.solution.Bound + t.problem.Constant, reduced: r.solution.Reduced, lower: r.lower, upper: r.upper,
	})
	if len(changes) > 0 {
		n.path = &path{parent: n.path, changes: changes}
	}
}

// fixGlobally narrows the global bounds by the root's duals, after each better incumbent.
func (t *tree) fixGlobally() {
	if t.rootDuals == nil || t.cutoff() >= t.rootDuals.cutoff {
		return
	}
	t.rootDuals.cutoff = t.cutoff()
	(&path{changes: t.fixings(t.rootDuals)}).narrow(t.lower, t.upper)
}
