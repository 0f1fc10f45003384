package outer

import "math"

// stepMargin is the share of a cost step that is left for the LP's errors.
const stepMargin = 1e-3

// mostWhole is the size from which a number's being whole says nothing.
const mostWhole = 1e9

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
