package outer

// A lever is a row in which an integer column has a huge coefficient, as a big-M has. There an LP's tolerance on the
// column buys a visible amount of the others, even once the column is fixed. The LP's bound stays valid, but its
// solution may not be one. So the search fixes the column, and then solves the node with that column taken out.

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// leverage is the ratio of an integer column's coefficient to the row's least one, or to 1, from which a row is a lever.
const leverage = 1e4

func leversOf(p *lp.Problem) (rows []int) {
	for i := range p.Rows {
		least, most := 1.0, 0.0
		for k, j := range p.Rows[i].Index {
			size := math.Abs(p.Rows[i].Value[k])
			if size > 0 {
				least = min(least, size)
			}
			if p.Integer[j] {
				most = max(most, size)
			}
		}
		if most >= leverage*least {
			rows = append(rows, i)
		}
	}
	return rows
}

// Misled reports whether a lever has led a back end to a point that is no solution of p. It may have scaled the other
// columns of the lever so far that they break any row.
func Misled(p *lp.Problem, z []float64) bool {
	const plainly = 100 * tolerance.Feasibility
	levers := leversOf(p)
	return len(levers) > 0 && (leaning(p, levers, z) >= 0 ||
		slices.ContainsFunc(p.Rows, func(row lp.Row) bool { return row.Breaks(z, p.Integer, plainly) }))
}

// Leans reports whether a whole point meets some row only by the tolerance of an integer column.
func (s *Solver) Leans(z []float64) bool { return s.leaning(z) >= 0 }

func (s *Solver) leaning(z []float64) int {
	if len(s.levers) == 0 {
		return -1
	}
	return leaning(s.LP(), s.levers, z)
}

// leaning returns the integer column with the largest coefficient in a lever that z breaks once it is rounded, or -1.
func leaning(p *lp.Problem, levers []int, z []float64) int {
	z = slices.Clone(z)
	for j, v := range z {
		if p.Integer[j] {
			v = math.Round(v)
		}
		z[j] = min(max(v, p.Lower[j]), p.Upper[j])
	}
	column, most := -1, 0.0
	for _, i := range levers {
		row := &p.Rows[i]
		if !row.Breaks(z, p.Integer, tolerance.Feasibility) {
			continue
		}
		for k, j := range row.Index {
			if size := math.Abs(row.Value[k]); p.Integer[j] && size > most {
				column, most = int(j), size
			}
		}
	}
	return column
}

// closeApart solves the current node in a copy whose rows have lost their fixed columns.
func (t *search) closeApart(ctx context.Context, n *node) error {
	apart := *t.program
	apart.Cost, apart.Lower, apart.Upper, apart.Rows = t.cost, t.lower, t.upper, nil
	for i, row := range t.rows {
		if t.lastUsed[i] != kept {
			continue
		}
		rest := lp.Row{Lower: row.Lower, Upper: row.Upper}
		for k, j := range row.Index {
			if a := row.Value[k]; t.lower[j] == t.upper[j] {
				rest.Lower, rest.Upper = rest.Lower-a*t.lower[j], rest.Upper-a*t.lower[j]
			} else {
				rest.Index, rest.Value = append(rest.Index, j), append(rest.Value, a)
			}
		}
		if len(rest.Index) > 0 || row.Breaks(t.lower, t.program.Integer, tolerance.Feasibility) {
			apart.Rows = append(apart.Rows, rest)
		}
	}
	solver, err := New(t.backend, &apart)
	if err != nil {
		return err
	}
	defer solver.Close()
	end, err := solver.Optimize(ctx, Goal{
		Gap: t.goal.Gap, Slack: t.goal.Slack, Cutoff: t.cutoff(), HasCutoff: !math.IsInf(t.cutoff(), 1),
		Found: func(z []float64, cost float64) { t.offerWithin(z, cost, t.lower, t.upper) },
	})
	t.best.Nodes, n.bound = t.best.Nodes+end.Nodes, max(n.bound, end.Bound)
	t.unbounded = t.unbounded || end.Status == lp.Unbounded
	return err
}
