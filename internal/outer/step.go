package outer

import (
	"math"
	"slices"
)

// stepMargin is the share of a cost step that is left for the LP's errors.
const stepMargin = 1e-3

// mostWhole is the size from which a number's being whole says nothing.
const mostWhole = 1e9

// mostDivided is the size of side from which a remainder may lie within the tolerance of a solution.
const mostDivided = 1e5

func isWhole(v float64) bool {
	return math.IsInf(v, 0) || v == math.Round(v) && math.Abs(v) < mostWhole
}

// costStep marks the columns that are whole at some optimum for each choice of the integer columns: those, and each
// continuous one that is the only slack of rows of whole numbers. The step is 1 if only such columns cost anything, and
// all a whole number; otherwise it is 0.
func (s *Solver) costStep() (step float64, whole []bool) {
	p := s.program
	whole = make([]bool, len(s.cost))
	for j := range whole {
		whole[j] = p.Integer[j] || len(p.Curves) == 0 && isWhole(s.lower[j]) && isWhole(s.upper[j])
	}
	loose := func(j int32) bool {
		if s.lower[j] == s.upper[j] {
			return !isWhole(s.lower[j])
		}
		return !p.Integer[j]
	}
	for i := range s.rows {
		if s.lastUsed[i] != kept {
			continue
		}
		row := &s.rows[i]
		slacks, plain := 0, isWhole(row.Lower) && isWhole(row.Upper)
		for k, j := range row.Index {
			if plain = plain && isWhole(row.Value[k]); loose(j) {
				slacks, plain = slacks+1, plain && math.Abs(row.Value[k]) == 1
			}
		}
		if slacks > 1 || !plain {
			for _, j := range row.Index {
				whole[j] = p.Integer[j]
			}
		}
	}
	for j, c := range s.cost {
		if s.lower[j] != s.upper[j] && c != 0 && !(whole[j] && isWhole(c)) {
			return 0, whole
		}
	}
	return 1, whole
}

// indivisible reports whether some equation in integer columns has a side that is no multiple of its coefficients'
// common divisor. Branching would never find that out where a column lacks a bound, and only there is it asked.
func (t *search) indivisible() bool {
	if !slices.ContainsFunc(t.integers, func(j int) bool { return math.IsInf(t.rootUpper[j]-t.rootLower[j], 1) }) {
		return false
	}
	for i := range t.program.Rows {
		row := &t.rows[i]
		side, divisor, plain := row.Lower, 0.0, row.Lower == row.Upper
		for k := 0; k < len(row.Index) && plain; k++ {
			j, a := row.Index[k], row.Value[k]
			if t.rootLower[j] == t.rootUpper[j] {
				side -= a * t.rootLower[j]
				continue
			}
			for plain = t.program.Integer[j] && isWhole(a); plain && a != 0; {
				divisor, a = math.Abs(a), math.Mod(divisor, a)
			}
		}
		if plain && divisor > 0 && isWhole(side) && math.Abs(side) < mostDivided && math.Mod(side, divisor) != 0 {
			return true
		}
	}
	return false
}
