package tableau

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

const (
	// leastPivot and noise are the entries below which the simplex does not pivot, and sees none.
	leastPivot = 1e-8
	noise      = 1e-13
	// dualRoom is how far a reduced cost may have the wrong sign, for the sake of a larger pivot.
	dualRoom = 1e-11
)

// state is a node's LP. Its variables are the columns, then the rows' activities. The basic ones are the tableau times
// the nonbasic ones.
type state struct {
	entries         []float64 // by rows
	basic, nonbasic []int32
	// reduced and way belong to the nonbasic variables. A way is 1 at the lower bound, −1 at the upper, and 0 if fixed.
	reduced, way []float64
	values       []float64
	sides        []interval
	objective    float64
	// eligible is work space.
	eligible []int32
}

func (s *state) row(i int) []float64 { return s.entries[i*len(s.nonbasic) : (i+1)*len(s.nonbasic)] }

func (s *state) copyFrom(other *state) {
	s.entries, s.values = append(s.entries[:0], other.entries...), append(s.values[:0], other.values...)
	s.basic, s.nonbasic = append(s.basic[:0], other.basic...), append(s.nonbasic[:0], other.nonbasic...)
	s.reduced, s.way = append(s.reduced[:0], other.reduced...), append(s.way[:0], other.way...)
	s.sides, s.objective = append(s.sides[:0], other.sides...), other.objective
}

// start makes the slack basis, and reports whether it is dual feasible.
func (s *state) start(cost []float64, rows []lp.Row, sides []interval) bool {
	n, m := len(cost), len(rows)
	s.entries, s.values, s.way = resized(s.entries, m*n), resized(s.values, m+n), resized(s.way, n)
	s.basic, s.nonbasic = resized(s.basic, m), resized(s.nonbasic, n)
	s.reduced, s.sides, s.objective = append(s.reduced[:0], cost...), append(s.sides[:0], sides...), 0
	for j, c := range cost {
		if s.nonbasic[j], s.way[j], s.values[j] = int32(j), 1, sides[j].lower; c < 0 || c == 0 && math.IsInf(s.values[j], -1) {
			s.way[j], s.values[j] = -1, sides[j].upper
		}
		if s.objective += c * s.values[j]; math.IsInf(s.values[j], 0) {
			return false
		}
	}
	clear(s.entries)
	for i := range rows {
		s.basic[i], s.values[n+i] = int32(n+i), rows[i].Activity(s.values)
		for k, j := range rows[i].Index {
			s.entries[i*n+int(j)] = rows[i].Value[k]
		}
	}
	return true
}

// optimize runs the dual simplex until the objective passes the cutoff. If the status is Infeasible, the row shows it.
func (s *state) optimize(cutoff float64) (status lp.Status, row int) {
	for range 50 + 5*len(s.values) {
		if s.objective >= cutoff {
			return lp.Cutoff, 0
		}
		row, target, worst := -1, 0.0, 0.0
		for i, v := range s.basic {
			value, side := s.values[v], s.sides[v]
			if miss := side.lower - value; miss > worst && miss > margin(value) {
				row, target, worst = i, side.lower, miss
			} else if miss := value - side.upper; miss > worst && miss > margin(value) {
				row, target, worst = i, side.upper, miss
			}
		}
		if row < 0 {
			return lp.Optimal, 0
		}
		column := s.entering(row, math.Copysign(1, target-s.values[s.basic[row]]))
		if column < 0 {
			return lp.Infeasible, row
		}
		s.pivot(row, column, target)
	}
	return lp.Failed, 0
}

// entering is Harris's ratio test, for a basic variable that has to move in the direction.
func (s *state) entering(row int, direction float64) int {
	entries, limit := s.row(row), math.Inf(1)
	way, reduced := s.way[:len(entries)], s.reduced[:len(entries)]
	s.eligible = resized(s.eligible, len(entries))
	count := 0
	for k, a := range entries { // written so that it compiles without a jump, which could not be predicted
		s.eligible[count] = int32(k)
		hit := 0
		if a*direction*way[k] > leastPivot {
			hit = 1
		}
		count += hit
	}
	for _, k := range s.eligible[:count] {
		limit = min(limit, (math.Abs(reduced[k])+dualRoom)/math.Abs(entries[k]))
	}
	best, largest := -1, 0.0
	for _, k := range s.eligible[:count] {
		if a := math.Abs(entries[k]); math.Abs(reduced[k]) <= limit*a && a > largest {
			best, largest = int(k), a
		}
	}
	return best
}

// rates returns the least rise of the objective for each unit by which a basic variable is pushed down, and up.
func (s *state) rates(row int) (down, up float64) {
	down, up = math.Inf(1), math.Inf(1)
	for k, a := range s.row(row) {
		if a *= s.way[k]; a > leastPivot {
			if d := math.Abs(s.reduced[k]); d < up*a {
				up = d / a
			}
		} else if d := math.Abs(s.reduced[k]); a < -leastPivot && d < -down*a {
			down = -d / a
		}
	}
	return down, up
}

// pivot moves a basic variable to the target, which is one of its bounds, and exchanges it.
func (s *state) pivot(row, column int, target float64) {
	leaving, entering, pivots := s.basic[row], s.nonbasic[column], s.row(row)
	inverse := 1 / pivots[column]
	step := (target - s.values[leaving]) * inverse
	s.objective += step * s.reduced[column]
	s.values[entering] += step
	s.values[leaving] = target
	floats.Scale(-inverse, pivots)
	pivots[column] = inverse
	for i, at := 0, column; i < len(s.basic); i, at = i+1, at+len(pivots) {
		if a := s.entries[at]; a != 0 && i != row {
			if s.entries[at] = 0; math.Abs(a) > noise {
				s.values[s.basic[i]] += a * step
				floats.AddScaled(s.row(i), a, pivots)
			}
		}
	}
	d := s.reduced[column]
	s.reduced[column] = 0
	floats.AddScaled(s.reduced, d, pivots)
	s.basic[row], s.nonbasic[column] = entering, leaving
	switch side := s.sides[leaving]; {
	case side.lower == side.upper:
		s.way[column] = 0
	case target == side.lower:
		s.way[column] = 1
	default:
		s.way[column] = -1
	}
}

// prove returns a lower bound on weight × cost over a node, from any multipliers of the nonbasic variables and of one
// basic variable, which may be -1. It leaves the columns' reduced costs in t.residual.
func (t *search) prove(s *state, weight, sign float64, multipliers []float64, basic int32) float64 {
	n, bound := int32(len(t.cost)), 0.0
	floats.ScaleTo(t.residual, weight, t.cost)
	take := func(v int32, y float64) {
		least, _ := times(y, s.sides[v].lower, s.sides[v].upper)
		if math.IsInf(least, -1) {
			return
		}
		bound += least
		row := &t.rows[v-n]
		for k, j := range row.Index {
			t.residual[j] -= y * row.Value[k]
		}
	}
	for k, v := range s.nonbasic {
		if v >= n && multipliers[k] != 0 {
			take(v, sign*multipliers[k])
		}
	}
	if basic >= n {
		take(basic, -sign)
	}
	for j, d := range t.residual {
		least, _ := times(d, s.sides[j].lower, s.sides[j].upper)
		if math.IsInf(least, -1) && math.Abs(d) <= tolerance.MasterOptimality*(1+weight*math.Abs(t.cost[j])) {
			least = d * s.values[j]
		}
		bound += least
	}
	return bound
}
