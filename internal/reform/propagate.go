package reform

import (
	"math"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// mostSweeps bounds the passes over the rows that make no infinite bound finite and move no integer's.
	mostSweeps = 4
	// mostPasses bounds all passes.
	mostPasses = 50
	// leastGain is the share of a continuous column's range that a new bound must take off it.
	leastGain = 1e-3
	// hugeBound is the size from which a derived bound does more harm than good.
	hugeBound = 1e10
	// roundoff bounds the error of a sum, relative to the sum of its terms' sizes.
	roundoff = 1e-15
)

// imply tells visit the bound that sign × a row's terms ≤ limit puts on each column within a box, as an upper bound
// on direction × the column. It reports false if the box has no such point. Visit may move the bound that it is told of.
func imply(row *lp.Row, sign, limit float64, lower, upper []float64, visit func(j int32, direction, bound float64)) bool {
	slack, size, endless := limit, math.Abs(limit), -1
	for k, j := range row.Index {
		switch most := greatest(-sign*row.Value[k], lower[j], upper[j]); {
		case !math.IsInf(most, 0):
			slack, size = slack+most, size+math.Abs(most)
		case endless >= 0:
			return true
		default:
			endless = k
		}
	}
	if endless < 0 && slack < -tolerance.Feasibility*max(1, size) {
		return false
	}
	for k, j := range row.Index {
		a, room := sign*row.Value[k], slack
		if a == 0 || endless >= 0 && k != endless {
			continue
		}
		if endless < 0 {
			room -= greatest(-a, lower[j], upper[j])
		}
		if len(row.Index) == 1 {
			room = limit
		} else if noise := roundoff * size; noise > tolerance.Cancellation*max(math.Abs(a), math.Abs(room)) {
			room += noise
		}
		visit(j, math.Copysign(1, a), room/math.Abs(a))
	}
	return true
}

// propagate narrows the bounds of p's columns, but for the given ones, by what the rows imply. It reports false if
// they have no solution.
func propagate(p *program.Program, rows []lp.Row) bool {
	for j := p.Given; j < len(p.Lower); j++ {
		if p.Integer[j] {
			p.Lower[j], p.Upper[j] = math.Ceil(p.Lower[j]-tolerance.Integrality), math.Floor(p.Upper[j]+tolerance.Integrality)
		}
		if p.Lower[j]-p.Upper[j] > tolerance.Feasibility*max(1, math.Abs(p.Lower[j])) {
			return false
		}
	}
	var moved, leapt, alone bool
	narrow := func(j int32, direction, bound float64) {
		if int(j) < p.Given || math.Abs(bound) > hugeBound && !alone {
			return
		}
		near, far := &p.Upper[j], direction*p.Lower[j]
		if direction < 0 {
			near, far = &p.Lower[j], direction*p.Upper[j]
		}
		old := direction * *near
		if p.Integer[j] {
			bound = math.Floor(bound + tolerance.Feasibility*max(1, math.Abs(bound)))
		}
		leap := p.Integer[j] || math.IsInf(old, 1)
		if bound = max(bound, far); bound < old && (leap || alone || old-bound > leastGain*max(1, min(old-far, math.Abs(old)))) {
			*near, moved, leapt = direction*bound+0, true, leapt || leap
		}
	}
	for pass, sweeps := 0, 0; pass < mostPasses && sweeps < mostSweeps; pass++ {
		moved, leapt = false, false
		for i := range rows {
			alone = len(rows[i].Index) == 1
			for sign, limit := range sides(&rows[i]) {
				if !imply(&rows[i], sign, limit, p.Lower, p.Upper, narrow) {
					return false
				}
			}
		}
		if !moved {
			break
		}
		if !leapt {
			sweeps++
		}
	}
	return true
}

// outlined returns the rows, and after them the first cuts of p's curves.
func outlined(p *program.Program, rows []lp.Row) []lp.Row {
	rows = rows[:len(rows):len(rows)]
	for k := range p.Curves {
		rows = append(rows, p.Curves[k].Outline(p.Lower, p.Upper)...)
	}
	return rows
}
