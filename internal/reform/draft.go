package reform

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
)

// mostRounds bounds how often what the disjunctions imply is taken back to the rows.
const mostRounds = 20

// draft is a program on its way to being flat. Its logic, and that each disjunction chooses one term, are rows.
type draft struct {
	*program.Program
	// choices has the disjunctions as the last settling left them.
	choices []*choice
}

// choice is a disjunction with its terms that may still be chosen.
type choice struct {
	name string
	// shared lists the columns in any term, but for the private ones.
	shared []int32
	terms  []*term
	// open says that a curve has a column without a bound, and seems not to need it.
	open bool
}

// term is a program over its choice's shared columns and then its private ones. Its bounds hold when it is chosen.
type term struct {
	program.Program
	source  *program.Term
	columns []int32
	// limits are rows that the term implies, on sums that another term limits and that no box does.
	limits []lp.Row
}

func newDraft(p *program.Program) *draft {
	d := &draft{Program: p.Clone()}
	for k := range p.Logic {
		require(d.Program, formulaOf(&p.Logic[k]))
	}
	d.Logic = nil
	for i, disjunction := range p.Disjunctions {
		one := lp.Row{Lower: 1, Upper: 1}
		d.Disjunctions[i].Terms = make([]program.Term, len(disjunction.Terms))
		for k, t := range disjunction.Terms {
			d.Disjunctions[i].Terms[k] = mergeTwins(p, t)
			addTerm(&one, t.Indicator, 1)
			if j := t.Indicator; int(j) >= p.Given {
				d.Integer[j], d.Lower[j], d.Upper[j] = true, max(d.Lower[j], 0), min(d.Upper[j], 1)
			}
		}
		d.Rows = append(d.Rows, one)
	}
	return d
}

// certainRows returns the rows that no uncertain parameter changes.
func (d *draft) certainRows() []lp.Row {
	if len(d.Effects) == 0 {
		return d.Rows
	}
	rows := slices.Clone(d.Rows)
	for _, effect := range d.Effects {
		rows[effect.Row] = lp.Row{Lower: math.Inf(-1), Upper: math.Inf(1)}
	}
	return rows
}

// settle narrows the bounds, rules out the terms that they show to be empty, and replaces each disjunction that has one
// term left by that term. It reports false if the program has no solution.
func (d *draft) settle(ctx context.Context) (bool, error) {
	for round, again := 0, true; again && round < mostRounds; round++ {
		if !propagate(d.Program, outlined(d.Program, d.certainRows())) {
			return false, nil
		}
		var undecided []program.Disjunction
		d.choices, again = nil, false
		for _, disjunction := range d.Disjunctions {
			if err := ctx.Err(); err != nil {
				return false, err
			}
			c, pruned := d.choiceOf(disjunction)
			switch len(c.terms) {
			case 0:
				return false, nil
			case 1:
				chosen := c.terms[0].source
				d.Rows, d.Curves = append(d.Rows, chosen.Rows...), append(d.Curves, chosen.Curves...)
				d.Lower[chosen.Indicator], again = 1, true
			default:
				undecided, d.choices = append(undecided, disjunction), append(d.choices, c)
				again = d.narrowTo(c) || pruned || again
			}
		}
		d.Disjunctions = undecided
	}
	return true, ctx.Err()
}

// choiceOf bounds each term of a disjunction, and reports whether that showed one to be empty.
func (d *draft) choiceOf(disjunction program.Disjunction) (c *choice, pruned bool) {
	c = &choice{name: disjunction.Name}
	local, indicators := numbering{}, map[int32]bool{}
	var live []*program.Term
	for k := range disjunction.Terms {
		t := &disjunction.Terms[k]
		if indicators[t.Indicator] = true; d.Upper[t.Indicator] > 0 {
			live = append(live, t)
		}
	}
	for _, t := range live {
		for _, j := range t.Private {
			local[j] = -1
		}
		for index := range indices(t.Rows, t.Curves) {
			for _, j := range index {
				if _, seen := local[j]; !seen {
					local[j], c.shared = int32(len(c.shared)), append(c.shared, j)
				}
			}
		}
	}
	for _, source := range live {
		t := d.termOf(source, c.shared, local)
		for k, j := range c.shared {
			if j == source.Indicator {
				t.Lower[k] = 1
			} else if indicators[j] {
				t.Upper[k] = 0
			}
		}
		if !propagate(&t.Program, outlined(&t.Program, t.Rows)) {
			d.Upper[source.Indicator], pruned = 0, true
			continue
		}
		for k := len(c.shared); k < len(t.columns); k++ { // tighter bounds on these would only be more rows
			t.Lower[k], t.Upper[k] = d.Lower[t.columns[k]], d.Upper[t.columns[k]]
		}
		c.terms = append(c.terms, t)
	}
	return c, pruned
}

func (d *draft) termOf(source *program.Term, shared []int32, local numbering) *term {
	t := &term{source: source, columns: slices.Concat(shared, source.Private)}
	for k, j := range t.columns {
		local[j] = t.AddColumn(d.Names[j], d.Lower[j], d.Upper[j])
		t.Integer[k] = d.Integer[j] && int(j) >= d.Given // a given column may be fixed at a fraction
	}
	t.Rows, t.Curves = local.constraints(source.Rows, source.Curves)
	return t
}

// narrowTo narrows the columns of a choice to the box around its terms, and reports whether that gave one a bound that
// it lacked.
func (d *draft) narrowTo(c *choice) (gained bool) {
	lower, upper := c.around(nil)
	for k, j := range c.shared {
		if int(j) >= d.Given {
			gained = gained || math.IsInf(d.Lower[j], 0) && lower[k] > d.Lower[j] || math.IsInf(d.Upper[j], 0) && upper[k] < d.Upper[j]
			d.Lower[j], d.Upper[j] = max(d.Lower[j], lower[k]), min(d.Upper[j], upper[k])
		}
	}
	return gained
}

// around returns the box of the shared columns around all terms but one, which may be nil.
func (c *choice) around(but *term) (lower, upper []float64) {
	lower, upper = slices.Repeat([]float64{math.Inf(1)}, len(c.shared)), slices.Repeat([]float64{math.Inf(-1)}, len(c.shared))
	for _, t := range c.terms {
		for k := 0; k < len(c.shared) && t != but; k++ {
			lower[k], upper[k] = min(lower[k], t.Lower[k]), max(upper[k], t.Upper[k])
		}
	}
	return lower, upper
}

// onOneColumn reports whether the terms are intervals of a single column, whose hull takes no copies.
func (c *choice) onOneColumn() bool {
	return len(c.shared) == 1 && !slices.ContainsFunc(c.terms, func(t *term) bool { return len(t.Curves) > 0 })
}
