package ambiguity

// The risk within an extensive form, where scenario j's cost is a column v_j. A polyhedral set's dual (see package
// saddle) is written out, with a row for each linear piece. Any other set is the convex constraint θ ≥ ρ(v), whose cuts
// are θ ≥ Σ p_j·v_j for the distributions p of the set.

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sunder-opt/sunder/internal/convex"
	"github.com/sunder-opt/sunder/internal/group"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// smallDual is the number of rows up to which any dual is written out.
const smallDual = 1e5

// Pieces counts the rows of the set's dual: +Inf unless it is polyhedral.
func (r *Risk) Pieces() float64 {
	return r.form.Count + math.Ceil(r.form.Peak)*float64(len(r.Names))
}

// Extend adds to p's objective the risk of the scenarios' second-stage costs, which are affine functions of its
// columns. The model's first-stage columns lead p, and have their expected costs. Where the dual is not small it adds
// a curve, which goes on using r.
func (r *Risk) Extend(ctx context.Context, p *program.Program, costs []oracle.Cut) error {
	if r.Pieces() <= max(smallDual, 3*float64(len(costs))) {
		return r.dualise(ctx, p, costs)
	}
	p.Curves = append(p.Curves, convex.Curve{
		Index: append(r.addCosts(p, costs), addFree(p, "risk", 1)), Set: &epigraph{risk: r}, Name: "the ambiguity set",
	})
	return nil
}

// addCosts adds a column for each scenario's whole cost.
func (r *Risk) addCosts(p *program.Program, costs []oracle.Cut) []int32 {
	var sum group.Affine
	columns := make([]int32, len(costs))
	for j := range costs {
		columns[j] = addFree(p, fmt.Sprint("cost", j+1), 0)
		r.addScenario(&sum, int32(j), &costs[j], 1)
		addAbove(p, columns[j], &sum)
	}
	return columns
}

func (r *Risk) dualise(ctx context.Context, p *program.Program, costs []oracle.Cut) error {
	var sum group.Affine
	columns := r.addCosts(p, costs)
	first := int32(len(p.Cost))
	for k, lower := range r.form.Lower {
		p.AddColumn(fmt.Sprint("multiplier", k+1), lower, math.Inf(1))
	}
	for i := 0; i < len(costs) && r.form.Peak < 1; i++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		weight := (1 - r.form.Peak) * r.Probabilities[i]
		if weight == 0 {
			continue
		}
		term := addFree(p, fmt.Sprint("term", i+1), weight)
		for m := range r.form.Pieces(i) {
			sum.AddTerm(columns[m.To], m.Mass/weight)
			for k, slope := range m.Slopes {
				sum.AddTerm(first+int32(k), slope/weight)
			}
			addAbove(p, term, &sum)
		}
	}
	if r.form.Peak == 0 {
		return nil
	}
	peak, slopes := addFree(p, "peak", r.form.Peak), make([]float64, len(r.form.Lower))
	for j, column := range columns {
		if sum.AddTerm(column, 1); r.form.Slopes != nil {
			r.form.Slopes(j, slopes)
		}
		for k, slope := range slopes {
			sum.AddTerm(first+int32(k), slope)
		}
		addAbove(p, peak, &sum)
	}
	return nil
}

func addFree(p *program.Program, name string, cost float64) int32 {
	column := p.AddColumn(name, math.Inf(-1), math.Inf(1))
	p.Cost[column] = cost
	return column
}

// addAbove adds the row that a column is at least a sum.
func addAbove(p *program.Program, column int32, sum *group.Affine) {
	sum.AddTerm(column, -1)
	c := sum.Take(0)
	p.Rows = append(p.Rows, lp.Row{Index: c.Index, Value: c.Slope, Lower: math.Inf(-1), Upper: -c.Constant})
}

// epigraph is the set of (v, θ) with θ ≥ ρ(v).
type epigraph struct {
	mutex sync.Mutex
	risk  *Risk
}

// largeRisk is the size from which an excess is measured against the risk, since an LP cannot do better.
const largeRisk = 100

func (e *epigraph) Separate(ctx context.Context, z []float64) (convex.Halfspace, float64, error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	last := len(z) - 1
	value, p, err := e.risk.Worst(ctx, z[:last])
	excess := (value - z[last]) / max(1, math.Abs(value)/largeRisk)
	return convex.Halfspace{Normal: append(slices.Clone(p), -1)}, excess, err
}

// Outline is the cut of any one distribution of the set.
func (e *epigraph) Outline(lower, _ []float64) []convex.Halfspace {
	if cut, _, err := e.Separate(context.Background(), make([]float64, len(lower))); err == nil {
		return []convex.Halfspace{cut}
	}
	return nil
}
