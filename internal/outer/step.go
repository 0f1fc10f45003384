package outer

import "math"

// stepMargin is the share of a cost step that is left for the LP's errors.
const stepMargin = 1e-3

// mostWhole is the size from which a number's being whole says nothing.
const mostWhole = 1e9

func isWhole(v float64) bool {
	return math.IsInf(v, 0) || v == math.Round(v) && math.Abs(v) < mostWhole
}

// costStep returns 1 if the best solution for any choice of the integer columns costs a whole number, up to a constant,
// and otherwise 0. A continuous column with a cost must then be the only slack of a row of whole numbers.
func (s *Solver) costStep() float64 {
	p := s.program
	free := func(j int32) bool {
		if s.lower[j] == s.upper[j] {
			return !isWhole(s.lower[j])
		}
		return !p.Integer[j]
	}
	costly := false
	for j, c := range s.cost {
		if s.lower[j] == s.upper[j] || c == 0 {
			continue
		}
		if !isWhole(c) || !p.Integer[j] && !(isWhole(s.lower[j]) && isWhole(s.upper[j])) {
			return 0
		}
		costly = costly || !p.Integer[j]
	}
	if !costly {
		return 1
	}
	if len(p.Curves) > 0 {
		return 0
	}
	for i := range s.rows {
		if s.lastUsed[i] != kept {
			continue
		}
		row, slacks, whole, priced := &s.rows[i], 0, true, false
		for k, j := range row.Index {
			if whole = whole && isWhole(row.Value[k]); free(j) {
				slacks, whole, priced = slacks+1, whole && math.Abs(row.Value[k]) == 1, priced || s.cost[j] != 0
			}
		}
		if priced && (slacks > 1 || !whole || !isWhole(row.Lower) || !isWhole(row.Upper)) {
			return 0
		}
	}
	return 1
}
