package adversary

// Where a binary x of the first stage switches a column on, 0 ≤ v ≤ M·x, and a curve ties v to a column s ≥ L, every cut
// a·v + c·s ≤ b of the curve with c ≤ 0 can be written
//
//	a·v + c·s ≤ b·x + c·L·(1 − x).
//
// At x = 1 that is the cut, and at x = 0 it is s ≥ L. These are the perspective cuts of Frangioni and Gentile. They
// change no cost at a whole first stage, and raise the others, so that a master's tree is far smaller.

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// takePerspectives puts each curve of a switched column in perspective.
func takePerspectives(p *program.Program) {
	affected := affectedRows(p)
	switches := map[int32]int32{}
	for i, row := range p.Rows {
		if len(row.Index) != 2 || affected[i] {
			continue
		}
		for k, v := range row.Index {
			x := row.Index[1-k]
			off := row.Value[k] > 0 && row.Upper == 0 || row.Value[k] < 0 && row.Lower == 0
			if off && p.Lower[v] == 0 && int(x) < p.Given && p.Integer[x] && p.Lower[x] == 0 && p.Upper[x] == 1 {
				switches[v] = x
			}
		}
	}
	for c, curve := range p.Curves {
		for k, v := range curve.Index {
			x, switched := switches[v]
			if !switched || len(curve.Index) != 2 || slices.Contains(curve.Index, x) {
				continue
			}
			if least := p.Lower[curve.Index[1-k]]; !math.IsInf(least, 0) {
				p.Curves[c].Index, p.Curves[c].Set = append(slices.Clip(curve.Index), x), perspective{curve.Set, 1 - k, least}
			}
		}
	}
}

// perspective is a set over v and s, in either order, and then x.
type perspective struct {
	set   convex.Set
	s     int // the place of s
	least float64
}

// leastSwitch is the value of x below which a point is not scaled by it.
const leastSwitch = 1e-4

func (p perspective) Separate(ctx context.Context, z []float64) (convex.Halfspace, float64, error) {
	if x := z[2]; x >= leastSwitch && x < 1 {
		scaled := []float64{z[0] / x, z[1] / x}
		scaled[p.s] = p.least + (z[p.s]-p.least)/x
		cut, excess, err := p.set.Separate(ctx, scaled)
		if err != nil || excess*x > tolerance.Feasibility && p.tightens(cut) {
			return p.switched(cut), excess * x, err
		}
	}
	cut, excess, err := p.set.Separate(ctx, z[:2])
	return p.switched(cut), excess, err
}

func (p perspective) Outline(lower, upper []float64) (cuts []convex.Halfspace) {
	for _, cut := range p.set.Outline(lower[:2], upper[:2]) {
		cuts = append(cuts, p.switched(cut))
	}
	return cuts
}

func (p perspective) tightens(cut convex.Halfspace) bool {
	return len(cut.Normal) == 2 && cut.Normal[p.s] <= 0 && cut.Offset > cut.Normal[p.s]*p.least
}

// switched returns the tighter of a cut and its perspective.
func (p perspective) switched(cut convex.Halfspace) convex.Halfspace {
	if !p.tightens(cut) {
		return convex.Halfspace{Normal: append(slices.Clip(cut.Normal), 0), Offset: cut.Offset}
	}
	off := cut.Normal[p.s] * p.least
	return convex.Halfspace{Normal: append(slices.Clip(cut.Normal), off-cut.Offset), Offset: off}
}
