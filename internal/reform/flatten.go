package reform

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Style is how disjunctions become rows. The empty one is Auto.
type Style string

// The styles.
const (
	Auto     Style = "auto"
	Hull     Style = "hull"
	BigM     Style = "big-m"
	BigMFree Style = "big-m-free"
)

// mostCopies is the size of one disjunction's hull, in columns, beyond which Auto prefers big-M.
const mostCopies = 500

// Flatten returns a flat program with the same solutions as p, which it does not change. The columns and rows of p keep
// their places, and new ones follow. Bounds may be tightened, but not those of the given columns. A bound that is
// needed and cannot be derived is a *model.InputError that names the column.
func Flatten(ctx context.Context, backend lp.Backend, p *program.Program, style Style) (*program.Program, error) {
	if !slices.Contains([]Style{"", Auto, Hull, BigM, BigMFree}, style) {
		return nil, &model.InputError{Message: fmt.Sprintf(
			"there is no reformulation %q; choose auto, hull, big-m or big-m-free", style)}
	}
	if p.Flat() && p.Given > 0 && bounded(p.Lower[p.Given:], p.Upper[p.Given:]) {
		return p, nil
	}
	d := newDraft(p)
	feasible, err := d.settle(ctx)
	if err != nil {
		return nil, err
	}
	if !feasible {
		return contradictory(p), nil
	}
	// A bound that the rows imply gives an LP nothing but degenerate duals, so a scenario keeps its finite ones.
	for j := p.Given; j < len(p.Cost) && p.Given > 0; j++ {
		if !d.Integer[j] && !math.IsInf(p.Lower[j], 0) {
			d.Lower[j] = p.Lower[j]
		}
		if !d.Integer[j] && !math.IsInf(p.Upper[j], 0) {
			d.Upper[j] = p.Upper[j]
		}
	}
	return d.flatten(ctx, backend, style)
}

// flatten writes the choices that are still open into the settled draft, and so uses it up.
func (d *draft) flatten(ctx context.Context, backend lp.Backend, style Style) (*program.Program, error) {
	for _, c := range d.choices {
		if err := d.enclose(ctx, backend, c); err != nil {
			return nil, err
		}
	}
	for _, c := range d.choices {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		switch {
		case c.open:
			c.writeBigM(d.Program, style == BigMFree)
		case style == Hull || c.onOneColumn():
			c.writeHull(d.Program)
		case style == BigM || style == BigMFree || len(c.shared)*len(c.terms) > mostCopies:
			c.writeBigM(d.Program, style == BigMFree)
		default:
			c.writeHull(d.Program)
		}
	}
	d.Disjunctions = nil
	return d.Program, nil
}

// contradictory returns a flat program with p's columns and rows, and no solution.
func contradictory(p *program.Program) *program.Program {
	if p.Flat() {
		return p
	}
	flat := p.Clone()
	flat.Disjunctions, flat.Logic = nil, nil
	never := flat.AddColumn("contradiction", 0, 0)
	flat.Rows = append(flat.Rows, lp.Row{Index: []int32{never}, Value: []float64{1}, Lower: 1, Upper: 1})
	return flat
}

func bounded(lower, upper []float64) bool {
	return !slices.Contains(lower, math.Inf(-1)) && !slices.Contains(upper, math.Inf(1))
}
