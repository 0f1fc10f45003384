package reform

import (
	"reflect"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
)

// mergeTwins returns a term in which a nonlinear part that several rows repeat has one column and one curve. Two private
// columns are twins if each has a curve to itself, the same but for that column, and no row minds their falling: the
// smaller one then serves for both.
func mergeTwins(p *program.Program, t program.Term) program.Term {
	if len(t.Curves) < 2 {
		return t
	}
	curves := map[int32]int{} // of each private column that no row keeps up
	for _, j := range t.Private {
		curves[j] = 0
	}
	for k := range t.Curves {
		for _, j := range t.Curves[k].Index {
			if _, private := curves[j]; private {
				curves[j]++
			}
		}
	}
	for i := range t.Rows {
		for sign := range sides(&t.Rows[i]) {
			for k, j := range t.Rows[i].Index {
				if sign*t.Rows[i].Value[k] < 0 {
					delete(curves, j)
				}
			}
		}
	}
	top := func(c convex.Curve) int32 { return c.Index[len(c.Index)-1] }
	twins := func(a, b convex.Curve) bool {
		return len(a.Index) == len(b.Index) && len(a.Index) > 0 && slices.Equal(a.Index[:len(a.Index)-1], b.Index[:len(b.Index)-1]) &&
			curves[top(a)] == 1 && curves[top(b)] == 1 && p.Lower[top(a)] == p.Lower[top(b)] && p.Upper[top(a)] == p.Upper[top(b)] &&
			reflect.DeepEqual(a.Set, b.Set)
	}
	merged, twin := program.Term{Indicator: t.Indicator}, numbering{}
	for _, curve := range t.Curves {
		if k := slices.IndexFunc(merged.Curves, func(kept convex.Curve) bool { return twins(kept, curve) }); k >= 0 {
			twin[top(curve)] = top(merged.Curves[k])
		} else {
			merged.Curves = append(merged.Curves, curve)
		}
	}
	if len(twin) == 0 {
		return t
	}
	merged.Private = slices.DeleteFunc(slices.Clone(t.Private), func(j int32) bool { _, gone := twin[j]; return gone })
	for _, row := range t.Rows {
		moved := lp.Row{Lower: row.Lower, Upper: row.Upper}
		for k, j := range row.Index {
			if kept, gone := twin[j]; gone {
				j = kept
			}
			addTerm(&moved, j, row.Value[k])
		}
		merged.Rows = append(merged.Rows, moved)
	}
	return merged
}
