package mps

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Core is an MPS file as read, with what the TIME and STOCH files need to refer to it.
type Core struct {
	Path string
	// Problem may still have infinite right-hand sides and ranges; see [Settle].
	Problem *model.Problem
	Columns map[string]int
	Rows    map[string]RowPlace
	// The names of the file's sets, the one in use first.
	RHSSets, RangeSets, BoundSets []string
}

// RowKind is what a name in the ROWS section stands for.
type RowKind uint8

// The kinds of row.
const (
	Constraint RowKind = iota
	Objective
	Free // an N row other than the objective, which is dropped
)

// RowPlace locates a row. Index counts the constraints before it, so it is a constraint's index in the problem.
type RowPlace struct {
	Kind  RowKind
	Index int
}

// Settle gives infinite sides their meaning: an infinite range leaves its row one side, and a row that has no finite
// side and nothing random is dropped. It also drops zero coefficients.
func Settle(p *model.Problem) {
	random := make([]bool, len(p.Rows))
	eachRowTarget(p, func(t *model.Target) { random[t.Row] = true })
	place := make([]int, len(p.Rows))
	kept := p.Rows[:0]
	for i, row := range p.Rows {
		row.Terms = slices.DeleteFunc(row.Terms, func(t model.Term) bool { return t.Coefficient == 0 })
		settleRange(&row)
		place[i] = len(kept)
		if lower, upper := row.Bounds(); random[i] || !math.IsInf(lower, -1) || !math.IsInf(upper, 1) {
			kept = append(kept, row)
		}
	}
	p.Rows = kept
	eachRowTarget(p, func(t *model.Target) { t.Row = place[t.Row] })
}

func settleRange(row *model.Row) {
	if !math.IsInf(row.Range, 0) {
		return
	}
	if row.Sense == model.Equal {
		row.Sense = model.GreaterEqual
		if row.Range < 0 {
			row.Sense = model.LessEqual
		}
	}
	row.Ranged, row.Range = false, 0
}

func eachRowTarget(p *model.Problem, visit func(*model.Target)) {
	ifInRow := func(t *model.Target) {
		if t.Field == model.RHS || t.Field == model.Range || t.Field == model.Coefficient {
			visit(t)
		}
	}
	for _, factor := range p.Factors {
		for _, outcome := range factor.Outcomes {
			for k := range outcome.Changes {
				ifInRow(&outcome.Changes[k].Target)
			}
		}
	}
	for k := range p.Marginals {
		ifInRow(&p.Marginals[k].Target)
	}
}
