package reform

// The hull of a union of convex sets, after Balas, and Ceria and Soares. Each set h has a weight λʰ, and a copy vʰ of the
// columns that lies in λʰ times the set:
//
//	z = Σ vʰ,   Σ λʰ = 1,   Aʰ·vʰ ≤ bʰ·λʰ,   lʰ·λʰ ≤ vʰ ≤ uʰ·λʰ.
//
// A column that a set only keeps within an interval gets no copy there: its ends go straight into the first equation,
// which becomes two inequalities. For a semi-continuous or discrete column that leaves Σ lʰ·λʰ ≤ z ≤ Σ uʰ·λʰ.

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// NoCopy is the place of a column that a [Cone] does not copy.
const NoCopy = -1

// Cone is a flat program multiplied through by a weight, within another.
type Cone struct {
	Part   *program.Program
	Weight int32
	// Place has the column that copies each of the part's.
	Place []int32
}

// NewCone returns a cone that has no copies yet.
func NewCone(part *program.Program, weight int32) Cone {
	return Cone{Part: part, Weight: weight, Place: slices.Repeat([]int32{NoCopy}, len(part.Cost))}
}

// Copy makes sure that a column has a copy in out, and returns it.
func (c Cone) Copy(out *program.Program, j int32) int32 {
	if c.Place[j] == NoCopy {
		c.Place[j] = out.AddColumn(c.Part.Names[j], min(0, c.Part.Lower[j]), max(0, c.Part.Upper[j]))
	}
	return c.Place[j]
}

// Write appends the cone's constraints to out, with the copies that they need. It leaves out what is redundant, and the
// bounds of the first columns, as many as are held: the caller keeps their copies within those.
func (c Cone) Write(out *program.Program, held int) {
	part := c.Part
	lower, upper := slices.Clone(part.Lower), slices.Clone(part.Upper) // those that no row implies
	drop := func(j int32, direction, bound float64) {
		switch {
		case int(j) < held || lower[j] == upper[j]:
		case direction > 0 && upper[j] != 0 && difference(bound, upper[j]) <= 0:
			upper[j] = math.Inf(1)
		case direction < 0 && lower[j] != 0 && difference(bound, -lower[j]) <= 0:
			lower[j] = math.Inf(-1)
		}
	}
	for _, row := range part.Rows {
		if difference(reach(&row, 1, part.Lower, part.Upper), row.Upper) <= 0 {
			row.Upper = math.Inf(1)
		}
		if difference(reach(&row, -1, part.Lower, part.Upper), -row.Lower) <= 0 {
			row.Lower = math.Inf(-1)
		}
		c.writeRow(out, &row)
		for sign, limit := range sides(&row) {
			imply(&row, sign, limit, lower, upper, drop)
		}
	}
	for k := range part.Curves {
		c.writeCurve(out, &part.Curves[k])
	}
	for j := held; j < len(c.Place); j++ {
		for sign, limit := range sides(&lp.Row{Lower: lower[j], Upper: upper[j]}) {
			if c.Place[j] != NoCopy && limit != 0 {
				bound := lp.Row{Index: []int32{c.Place[j], c.Weight}, Value: []float64{1, -sign * limit}}
				out.Rows = append(out.Rows, withSide(bound, sign, 0))
			}
		}
	}
}

func (c Cone) fixed(j int32) bool { return c.Part.Lower[j] == c.Part.Upper[j] }

func (c Cone) writeRow(out *program.Program, row *lp.Row) {
	for sign, limit := range sides(row) {
		scaled, constant := lp.Row{Index: make([]int32, 0, len(row.Index)+1), Value: make([]float64, 0, len(row.Index)+1)}, 0.0
		for k, j := range row.Index {
			if c.fixed(j) {
				constant += row.Value[k] * c.Part.Lower[j]
			} else {
				scaled.Index, scaled.Value = append(scaled.Index, c.Copy(out, j)), append(scaled.Value, row.Value[k])
			}
		}
		side := difference(constant, sign*limit)
		if len(scaled.Index) == 0 && sign*side <= tolerance.WholeTerms*max(1, math.Abs(limit)) {
			continue
		}
		if addTerm(&scaled, c.Weight, side); row.Lower == row.Upper {
			out.Rows = append(out.Rows, scaled)
			return
		}
		out.Rows = append(out.Rows, withSide(scaled, sign, 0))
	}
}

func (c Cone) writeCurve(out *program.Program, curve *convex.Curve) {
	set, index := &perspective{set: curve.Set}, []int32(nil)
	for k, j := range curve.Index {
		set.lower, set.upper = append(set.lower, c.Part.Lower[j]), append(set.upper, c.Part.Upper[j])
		if !c.fixed(j) {
			set.free, index = append(set.free, k), append(index, c.Copy(out, j))
		}
	}
	out.Curves = append(out.Curves, convex.Curve{Index: append(index, c.Weight), Set: set, Name: curve.Name})
}

// link makes a column of out the sum of what the cones have for their parts' column j.
func link(out *program.Program, column, j int32, cones []Cone) {
	// Each is the column less its copies, and less the ends of the intervals that stand for the other copies.
	above := lp.Row{Index: []int32{column}, Value: []float64{1}, Upper: math.Inf(1)}
	below := lp.Row{Index: []int32{column}, Value: []float64{1}, Lower: math.Inf(-1)}
	hasLower, hasUpper, raised, lowered, exact := true, true, false, false, true
	for _, c := range cones {
		if copied := c.Place[j]; copied != NoCopy {
			above.Index, above.Value = append(above.Index, copied), append(above.Value, -1)
			below.Index, below.Value = append(below.Index, copied), append(below.Value, -1)
			raised, lowered = true, true
			continue
		}
		lower, upper := c.Part.Lower[j], c.Part.Upper[j]
		addTerm(&above, c.Weight, -lower)
		addTerm(&below, c.Weight, -upper)
		hasLower, hasUpper, exact = hasLower && !math.IsInf(lower, 0), hasUpper && !math.IsInf(upper, 0), exact && lower == upper
		raised, lowered = raised || lower > out.Lower[column], lowered || upper < out.Upper[column]
	}
	if exact {
		above.Upper, raised, hasUpper = 0, raised || lowered, false
	}
	if hasLower && raised && len(above.Index) > 0 {
		out.Rows = append(out.Rows, above)
	}
	if hasUpper && lowered && len(below.Index) > 0 {
		out.Rows = append(out.Rows, below)
	}
}

// writeHull appends the hull of a choice, whose indicators are the weights. A private column is its own copy.
func (c *choice) writeHull(out *program.Program) {
	cones := make([]Cone, len(c.terms))
	for h, t := range c.terms {
		part := t.Program
		part.Rows = slices.Concat(t.Rows, t.limits)
		cones[h] = NewCone(&part, t.source.Indicator)
		for k := len(c.shared); k < len(t.columns); k++ {
			j := t.columns[k]
			cones[h].Place[k], out.Lower[j], out.Upper[j] = j, min(0, out.Lower[j]), max(0, out.Upper[j])
		}
		cones[h].Write(out, 0)
	}
	for k, j := range c.shared {
		link(out, j, int32(k), cones)
	}
}
