package reform

// Big-M. Let a term with indicator λ say a·z ≤ b, and let U be the most that a·z can be under the other terms. Then
//
//	a·z ≤ b·λ + U·(1 − λ).
//
// The big-M-free form, (7) and (15) of the semi-infinite paper, is a·z ≤ b·λ: this row with U = 0. That is valid only
// if a·z ≤ 0 wherever the term is not chosen, so the form is shifted by max(U, 0). A curve is treated cut by cut.
// A private column rests at one value while its term is not chosen, so it needs no bounds.

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

func (c *choice) writeBigM(out *program.Program, free bool) {
	if len(c.terms) == 1 {
		source := c.terms[0].source
		out.Rows, out.Curves = append(out.Rows, source.Rows...), append(out.Curves, source.Curves...)
		return
	}
	least := math.Inf(-1)
	if free {
		least = 0
	}
	for _, t := range c.terms {
		for i := range t.Rows {
			for sign, limit := range sides(&t.Rows[i]) {
				m := difference(max(least, c.reachWithout(t, &t.Rows[i], sign)), limit)
				out.Rows = append(out.Rows, withSide(withTerm(t.source.Rows[i], t.source.Indicator, sign*m), sign, limit+m))
			}
		}
		for k := range t.Curves {
			out.Curves = append(out.Curves, c.relax(t, k, least))
		}
	}
}

// reachWithout returns the most that sign × the terms of a row of t can be while another term is chosen.
func (c *choice) reachWithout(t *term, row *lp.Row, sign float64) float64 {
	shared, most := c.sharedPart(row), math.Inf(-1)
	for _, other := range c.terms {
		if other != t {
			most = max(most, other.reach(&shared, sign))
		}
	}
	for k, j := range row.Index {
		if int(j) >= len(c.shared) {
			most += sign * row.Value[k] * t.rest(j)
		}
	}
	return most
}

func (c *choice) relax(t *term, k int, least float64) convex.Curve {
	curve := t.source.Curves[k]
	set := &relaxed{set: curve.Set, least: least, indicator: slices.Index(curve.Index, t.source.Indicator), choice: &choice{name: c.name}}
	lower, upper := c.around(t)
	for _, j := range t.Curves[k].Index {
		set.names = append(set.names, t.Names[j])
		if int(j) < len(c.shared) {
			set.lower, set.upper = append(set.lower, lower[j]), append(set.upper, upper[j])
		} else {
			set.lower, set.upper = append(set.lower, t.rest(j)), append(set.upper, t.rest(j))
		}
	}
	if set.indicator < 0 {
		set.indicator, curve.Index = len(curve.Index), append(slices.Clip(curve.Index), t.source.Indicator)
	}
	curve.Set = set
	return curve
}

// relaxed is a set that need hold only where an indicator is 1.
type relaxed struct {
	set convex.Set
	// indicator is the place of that coordinate: one of the set's own, or the one after them.
	indicator int
	// lower and upper hold the set's coordinates where the indicator is 0, and least is a floor under each cut's U.
	lower, upper []float64
	least        float64
	// names and choice are for a cut that turns out to need a bound.
	names  []string
	choice *choice
}

func (r *relaxed) Separate(ctx context.Context, v []float64) (convex.Halfspace, float64, error) {
	own, weight := v[:len(r.lower)], v[r.indicator]
	if weight <= tolerance.Cancellation {
		return convex.Halfspace{}, 0, nil
	}
	inner, excess, err := r.set.Separate(ctx, own)
	if err != nil || excess <= tolerance.Curve {
		return convex.Halfspace{}, excess, err
	}
	cut, endless := r.loosen(inner)
	if endless >= 0 {
		return convex.Halfspace{}, 0, r.choice.missing(r.names[endless], inner.Normal[endless])
	}
	return cut, share(excess, violation(inner, own), violation(cut, v), weight), nil
}

func (r *relaxed) Outline(lower, upper []float64) []convex.Halfspace {
	var cuts []convex.Halfspace
	for _, inner := range r.set.Outline(lower[:len(r.lower)], upper[:len(r.lower)]) {
		if cut, endless := r.loosen(inner); endless < 0 {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// loosen gives a cut of the set its own M. Endless is a coordinate that lacks a bound for that, or -1.
func (r *relaxed) loosen(inner convex.Halfspace) (cut convex.Halfspace, endless int) {
	most := 0.0
	for k, a := range inner.Normal {
		if most += greatest(a, r.lower[k], r.upper[k]); math.IsInf(most, 1) {
			return cut, k
		}
	}
	m := difference(max(r.least, most), inner.Offset)
	cut = convex.Halfspace{Normal: make([]float64, max(len(r.lower), r.indicator+1)), Offset: inner.Offset + m}
	copy(cut.Normal, inner.Normal)
	cut.Normal[r.indicator] += m
	return cut, -1
}
