package convexify

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/reform"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// term is the scenario under some choices, multiplied through by its weight: equations (49) to (53).
type term struct {
	reform.Cone
	// block has the weight and the copies, with their costs. Its first rows are the box: two for each linking column.
	block *program.Program
	// cuts approximate the block's curves, and basis has the states of its columns, rows and cuts, or is nil.
	cuts  []lp.Row
	basis lp.Basis
	// offset and firstRow place the block in the union.
	offset   int32
	firstRow int
}

// newTerm returns nil for a program that is seen to be empty. The inherited rows are valid for it.
func (h *Hierarchy) newTerm(ctx context.Context, p *program.Program, inherited []lp.Row) (*term, error) {
	part, err := reform.Term(ctx, h.backend, p)
	if part == nil {
		return nil, err
	}
	part.Rows = append(part.Rows, inherited...)
	block := &program.Program{}
	t := &term{Cone: reform.NewCone(part, block.AddColumn("weight", 0, 1)), block: block}
	for _, j := range h.linking {
		side := lp.Row{Index: []int32{t.Copy(block, j), t.Weight}, Value: []float64{1, -1}}
		block.Rows = append(block.Rows, side, side) // confine completes them
	}
	for j, cost := range part.Cost {
		if part.Lower[j] == part.Upper[j] {
			block.Cost[t.Weight] += cost * part.Lower[j]
		} else if cost != 0 {
			copied := t.Copy(block, int32(j))
			block.Cost[copied] = cost
		}
	}
	t.Write(block, p.Given)
	for k := range block.Curves {
		curve := &block.Curves[k]
		t.cuts, curve.Set = append(t.cuts, curve.Outline(block.Lower, block.Upper)...), outlined{curve.Set}
	}
	part.Rows, part.Curves = nil, nil
	return t, nil
}

// outlined is a set whose first cuts are among its term's already.
type outlined struct{ convex.Set }

func (outlined) Outline(_, _ []float64) []convex.Halfspace { return nil }

// value returns v/γ for an integer column, and its distance from a whole number. That is 0 where it is noise.
func (t *term) value(j int32, z []float64) (value, fraction float64) {
	weight := z[t.offset+t.Weight]
	if t.Place[j] == reform.NoCopy || weight <= tolerance.Integrality {
		return 0, 0
	}
	value = min(max(z[t.offset+t.Place[j]]/weight, t.Part.Lower[j]), t.Part.Upper[j])
	if fraction = math.Abs(value - math.Round(value)); fraction*weight <= tolerance.Integrality {
		return value, 0
	}
	return value, fraction
}

// heritage returns the binding cuts of a term as rows of the scenario. It leaves out those on columns that stand for
// an open disjunction, and so mean something else once that is decided.
func (h *Hierarchy) heritage(t *term) []lp.Row {
	original := slices.Repeat([]int32{reform.NoCopy}, len(t.block.Cost))
	for j, copied := range t.Place[:len(h.source.Cost)] {
		if copied != reform.NoCopy {
			original[copied] = int32(j)
		}
	}
	for _, d := range h.source.Disjunctions {
		for _, alternative := range d.Terms {
			for _, j := range alternative.Private {
				if t.Part.Lower[alternative.Indicator] < 1 && t.Place[j] != reform.NoCopy {
					original[t.Place[j]] = reform.NoCopy
				}
			}
		}
	}
	var rows []lp.Row
	for i, cut := range t.cuts {
		row := lp.Row{Lower: math.Inf(-1)}
		for k, j := range cut.Index {
			if j == t.Weight {
				row.Upper = -cut.Value[k]
			} else {
				row.Index, row.Value = append(row.Index, original[j]), append(row.Value, cut.Value[k])
			}
		}
		if t.basis[len(t.basis)-len(t.cuts)+i] != lp.Basic && !slices.Contains(row.Index, reform.NoCopy) {
			rows = append(rows, row)
		}
	}
	return rows
}
