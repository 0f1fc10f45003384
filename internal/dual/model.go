package dual

// The model of a box. Beside the first stage's columns and constraints it has F, the first stage's cost, each scenario's
// whole cost t_j, and under an ambiguity set θ ≥ Σ p_j·t_j for the distributions found so far. Benders cuts bound t_j less
// its share of F, and Lagrangian cuts bound t_j itself. All of them come from proven bounds, and so does its optimum.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// mostReweightings bounds the distributions that one solve of the model looks for.
const mostReweightings = 40

type model struct {
	*outer.Solver
	*search
	// firstCost is the column F; the t follow it, and then θ. The model's own rows start at ownRows.
	firstCost int32
	ownRows   int
	// floored marks the t that have a cut. Until all have that count, the model has no objective and is not ready.
	floored []bool
	ready   bool
	// bound, x and duals are from the latest solve; x has all columns. unsettled says that θ was left too low.
	bound     float64
	x, duals  []float64
	rows      []lp.Row
	unsettled bool
}

func (s *search) newModel(n *node) (*model, error) {
	p := s.First.Clone()
	m := &model{search: s, floored: make([]bool, len(s.Weights)), bound: math.Inf(-1)}
	p.Lower, p.Upper, p.Constant, p.Epigraphs = slices.Clone(n.lower), slices.Clone(n.upper), 0, len(s.Weights)+1
	clear(p.Cost)
	m.firstCost = p.AddColumn("", math.Inf(-1), math.Inf(1))
	row := lp.Row{Index: []int32{m.firstCost}, Value: []float64{1}, Lower: s.First.Constant, Upper: s.First.Constant}
	for k, cost := range s.First.Cost {
		if cost != 0 {
			row.Index, row.Value = append(row.Index, int32(k)), append(row.Value, -cost)
		}
	}
	p.Rows = append(p.Rows, row)
	if s.Worst == nil {
		p.Epigraphs--
	}
	for range p.Epigraphs {
		p.AddColumn("", math.Inf(-1), math.Inf(1))
	}
	var err error
	if m.Solver, err = outer.New(s.Backend, p); err != nil {
		return nil, err
	}
	m.ownRows = len(m.LP().Rows)
	m.add(n.cuts)
	return m, nil
}

func (m *model) costColumn(scenario int) int32 { return m.firstCost + 1 + int32(scenario) }

// scenarioOf returns the scenario whose cost a row bounds: -1 for none, and their number for θ.
func (m *model) scenarioOf(row *lp.Row) int {
	if len(row.Index) == 0 {
		return -1
	}
	return max(-1, int(row.Index[len(row.Index)-1]-m.costColumn(0)))
}

func (m *model) add(rows []lp.Row) {
	for i := range rows {
		if j := m.scenarioOf(&rows[i]); j >= 0 && j < len(m.floored) {
			m.floored[j] = true
		}
	}
	m.AddRows(rows)
}

// rowOf states a cut on a scenario's whole cost, or if own is true on its own cost.
func (m *model) rowOf(cut *oracle.Cut, own bool) lp.Row {
	row := lp.Row{Lower: cut.Constant, Upper: math.Inf(1)}
	slope := make([]float64, m.Visible)
	for k, column := range cut.Index {
		slope[column] = cut.Slope[k]
	}
	if own && !cut.Feasibility && m.Surcharges != nil {
		surcharge := &m.Surcharges[cut.Block]
		row.Lower += surcharge.Constant
		for k, column := range surcharge.Index {
			slope[column] += surcharge.Slope[k]
		}
	}
	row.Index, row.Value = make([]int32, 0, len(cut.Index)+2), make([]float64, 0, len(cut.Index)+2)
	for k, a := range slope {
		if a != 0 {
			row.Index, row.Value = append(row.Index, int32(k)), append(row.Value, -a)
		}
	}
	if own && !cut.Feasibility {
		row.Index, row.Value = append(row.Index, m.firstCost), append(row.Value, -m.share)
	}
	if !cut.Feasibility {
		row.Index, row.Value = append(row.Index, m.costColumn(cut.Block)), append(row.Value, 1)
	}
	return row
}

// addBenders adds those of the oracle's cuts that are first of their scenario or that are wanted, and counts them.
func (m *model) addBenders(cuts []oracle.Cut, wanted func(*lp.Row) bool) int {
	var rows []lp.Row
	for i := range cuts {
		cut := &cuts[i]
		if row := m.rowOf(cut, true); cut.Feasibility && wanted(&row) ||
			!cut.Feasibility && !m.costless[cut.Block] && (!m.floored[cut.Block] || wanted(&row)) {
			rows = append(rows, row)
		}
	}
	m.add(rows)
	m.state.BendersCuts += int64(len(rows))
	return len(rows)
}

func (m *model) violated(row *lp.Row) bool {
	return m.x == nil || row.Lower-row.Activity(m.x) > tolerance.Cancellation*(1+math.Abs(row.Lower))
}

// distributionRow states θ ≥ Σ p_j·t_j.
func (m *model) distributionRow(p []float64) lp.Row {
	row := lp.Row{Upper: math.Inf(1)}
	for j, weight := range p {
		if weight > 0 {
			row.Index, row.Value = append(row.Index, m.costColumn(j)), append(row.Value, -weight)
		}
	}
	row.Index, row.Value = append(row.Index, m.costColumn(len(p))), append(row.Value, 1)
	return row
}

// prepare gives the model its objective once that has a lower limit at every first stage.
func (m *model) prepare(ctx context.Context) error {
	for j, floored := range m.floored {
		if m.ready || !floored && !m.costless[j] {
			return nil
		}
	}
	defer m.crash()
	if m.ready = true; m.Worst == nil {
		for j, weight := range m.Weights {
			m.SetCost(int(m.costColumn(j)), weight)
		}
		return nil
	}
	value, p, err := m.risk(ctx, make([]float64, len(m.Weights)))
	if err == nil && math.IsInf(value, -1) {
		return errFalling
	}
	m.SetCost(int(m.costColumn(len(m.Weights))), 1)
	m.add([]lp.Row{m.distributionRow(p)})
	return err
}

// crash starts from a basis in which each cost column rests on its first row. It is dual feasible, which a slack basis
// is not.
func (m *model) crash() {
	p := m.LP()
	columns := len(p.Cost)
	basis := slices.Concat(slices.Repeat(lp.Basis{lp.AtLower}, columns), make(lp.Basis, len(p.Rows)))
	basis[m.firstCost], basis[columns+len(m.First.Rows)] = lp.Basic, lp.AtLower
	for i := m.ownRows; i < len(p.Rows); i++ {
		if j := m.scenarioOf(&p.Rows[i]); j >= 0 && basis[m.costColumn(j)] != lp.Basic {
			basis[m.costColumn(j)], basis[columns+i] = lp.Basic, lp.AtLower
		}
	}
	m.SetBasis(basis)
}

// solve updates the bound and the solution. If the model is unbounded it returns a ray.
func (m *model) solve(ctx context.Context) (ray []float64, err error) {
	if err := m.prepare(ctx); err != nil {
		return nil, err
	}
	for round := 0; ; round++ {
		r, err := m.Relax(ctx, outer.Limits{})
		if err != nil || r.Status == lp.Infeasible {
			if err == nil {
				m.bound = math.Inf(1)
			}
			return nil, err
		}
		m.x, m.duals, m.rows = append(m.x[:0], r.X...), append(m.duals[:0], r.Duals...), append(m.rows[:0], m.LP().Rows...)
		for k, box := 0, m.LP(); k < int(m.firstCost); k++ {
			m.x[k] = min(max(m.x[k], box.Lower[k]), box.Upper[k])
		}
		at, slack := m.x, m.allowance()/20
		if ray = nil; r.Status == lp.Unbounded {
			ray = slices.Clone(r.Ray)
			at, slack = ray, tolerance.Ray
		} else if m.ready {
			m.bound = max(m.bound, r.Value)
		}
		if m.Worst == nil || !m.ready {
			return ray, nil
		}
		theta := m.costColumn(len(m.Weights))
		value, p, err := m.risk(ctx, at[m.costColumn(0):theta])
		m.unsettled = value > at[theta]+slack && (round == 0 || r.Pivots > 0)
		if err != nil || !m.unsettled || ray == nil && round >= mostReweightings {
			return ray, err
		}
		m.add([]lp.Row{m.distributionRow(p)})
	}
}

// bestCuts returns the rows that are worth handing down: for each scenario, those with the least slack.
func (m *model) bestCuts() []lp.Row {
	if m.x == nil {
		return nil
	}
	type ranked struct {
		row   *lp.Row
		slack float64
	}
	lists, rows := make([][]ranked, len(m.Weights)+2), m.LP().Rows
	for i := m.ownRows; i < len(rows); i++ {
		row := &rows[i]
		j, activity := m.scenarioOf(row)+1, row.Activity(m.x)
		lists[j] = append(lists[j], ranked{row, min(activity-row.Lower, row.Upper-activity)})
	}
	var cuts []lp.Row
	for j, list := range lists {
		room := len(m.tied) + 2
		if j == 0 || j > len(m.Weights) {
			room += int(m.firstCost) + 2*len(m.Weights)
		}
		slices.SortStableFunc(list, func(a, b ranked) int { return cmp.Compare(a.slack, b.slack) })
		for _, cut := range list[:min(len(list), room)] {
			cuts = append(cuts, *cut.row)
		}
	}
	return cuts
}

// multipliers reads the distribution and the scenarios' slopes off the duals. Each slope is taken relative to their mean,
// which the copy's own share of the first stage makes up for.
func (m *model) multipliers() *multipliers {
	u := newMultipliers(len(m.Weights), m.Visible)
	for i, dual := range m.duals {
		if j := m.scenarioOf(&m.rows[i]); dual > 0 && j >= 0 && j < len(m.Weights) {
			u.p[j] += dual
			for k, column := range m.rows[i].Index {
				if int(column) < m.Visible {
					u.prices[j][column] -= dual * m.rows[i].Value[k]
				}
			}
		}
	}
	if m.Worst == nil {
		u.p = m.Weights
	} else if total := floats.Sum(u.p); total > 0 {
		floats.Scale(1/total, u.p)
	}
	if total := floats.Sum(u.p); total > 0 {
		sum := make([]float64, m.Visible)
		for _, prices := range u.prices {
			floats.Add(sum, prices)
		}
		for j, prices := range u.prices {
			floats.AddScaled(prices, -u.p[j]/total, sum)
		}
	}
	return u
}
