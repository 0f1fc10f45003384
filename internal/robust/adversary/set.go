package adversary

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Set is an uncertainty set, scaled into the unit box. One goroutine uses it at a time.
type Set struct {
	parameters []model.UncertainParameter
	// rows each have a largest coefficient of 1, and rowsOf lists those of each parameter.
	rows   []lp.Row
	rowsOf [][]int
	// countable says that every vertex is 0-1, except that one parameter of row i may be at fraction[i].
	countable bool
	fraction  []float64
	// lp has the rows, and a last one that is free except while a face is narrowed.
	lp lp.Solver
}

// NewSet loads an uncertainty set, and refuses an empty one. The caller closes it.
func NewSet(ctx context.Context, backend lp.Backend, u *model.Uncertainty) (*Set, error) {
	s, err := loadSet(backend, u)
	if err != nil {
		return nil, err
	}
	point, err := s.extreme(ctx, make([]float64, s.size()))
	if err == nil && point == nil {
		err = &model.InputError{Message: "the uncertainty set is empty: no values within the parameters' bounds meet " +
			"all of its constraints; loosen them"}
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func loadSet(backend lp.Backend, u *model.Uncertainty) (*Set, error) {
	n := len(u.Parameters)
	s := &Set{parameters: u.Parameters, rowsOf: make([][]int, n)}
	for i := range u.Constraints {
		row := s.scaled(&u.Constraints[i])
		if least, most := span(&row); row.Lower <= least+tolerance.Vertex && most <= row.Upper+tolerance.Vertex {
			continue
		}
		for _, j := range row.Index {
			s.rowsOf[j] = append(s.rowsOf[j], len(s.rows))
		}
		s.rows = append(s.rows, row)
	}
	s.classify()
	var err error
	s.lp, err = backend.New(&lp.Problem{
		Cost: make([]float64, n), Lower: make([]float64, n), Upper: slices.Repeat([]float64{1}, n),
		Rows: append(slices.Clone(s.rows), lp.Row{Lower: math.Inf(-1), Upper: math.Inf(1)}),
	})
	return s, err
}

func (s *Set) scaled(constraint *model.Row) lp.Row {
	var row lp.Row
	row.Lower, row.Upper = constraint.Bounds()
	dense, largest := make([]float64, s.size()), 0.0
	for _, term := range constraint.Terms {
		p := s.parameters[term.Column]
		dense[term.Column] += term.Coefficient * (p.Upper - p.Lower)
		row.Lower, row.Upper = row.Lower-term.Coefficient*p.Lower, row.Upper-term.Coefficient*p.Lower
	}
	for _, a := range dense {
		largest = max(largest, math.Abs(a))
	}
	for j, a := range dense {
		if a != 0 {
			row.Index, row.Value = append(row.Index, int32(j)), append(row.Value, a/largest)
		}
	}
	if largest > 0 {
		row.Lower, row.Upper = row.Lower/largest, row.Upper/largest
	}
	return row
}

// span is the range of a row's terms over the unit box.
func span(row *lp.Row) (least, most float64) {
	for _, a := range row.Value {
		least, most = least+min(a, 0), most+max(a, 0)
	}
	return least, most
}

// classify recognises budgets: rows of ±1 that are disjoint or nested, and so totally unimodular. With whole sides they
// make a 0-1 polytope. A budget that lies within no other may also be fractional.
func (s *Set) classify() {
	s.fraction = make([]float64, len(s.rows))
	for i := range s.rows {
		row := &s.rows[i]
		if slices.ContainsFunc(row.Value, func(a float64) bool { return math.Abs(a) < 1-tolerance.Cancellation }) {
			return
		}
		inner := slices.ContainsFunc(row.Index, func(j int32) bool {
			return slices.ContainsFunc(s.rowsOf[j], func(k int) bool { return k != i && len(s.rows[k].Index) >= len(row.Index) })
		})
		for _, side := range []float64{row.Lower, row.Upper} {
			if math.IsInf(side, 0) || math.Abs(side-math.Round(side)) <= tolerance.Vertex {
				continue
			}
			fraction := side - math.Floor(side)
			if inner || s.fraction[i] != 0 && s.fraction[i] != fraction {
				return
			}
			s.fraction[i] = fraction
		}
		for k := range i {
			if !nested(row, &s.rows[k]) {
				return
			}
		}
	}
	s.countable = true
}

// nested reports whether two rows of ±1 share nothing, or one is a part of the other or of its negative.
func nested(a, b *lp.Row) bool {
	shared, agreement := 0, 0.0
	for k, j := range a.Index {
		if at, found := slices.BinarySearch(b.Index, j); found {
			shared, agreement = shared+1, agreement+a.Value[k]*b.Value[at]
		}
	}
	return shared == 0 || shared == min(len(a.Index), len(b.Index)) && math.Abs(agreement) > float64(shared)-1
}

// Close frees the native solver.
func (s *Set) Close() { s.lp.Close() }

func (s *Set) size() int { return len(s.parameters) }

// Contains reports whether u is a scenario of the set.
func (s *Set) Contains(u []float64) bool {
	return len(u) == s.size() && !slices.ContainsFunc(u, func(v float64) bool { return !(v >= 0 && v <= 1) }) &&
		!slices.ContainsFunc(s.rows, func(row lp.Row) bool { return row.Excess(u) > tolerance.Certificate })
}

// Values returns a scenario in the parameters' own names and units.
func (s *Set) Values(u []float64) map[string]float64 {
	values := make(map[string]float64, len(u))
	for j, p := range s.parameters {
		values[p.Name] = (1-u[j])*p.Lower + u[j]*p.Upper + 0
	}
	return values
}

// mostNamed bounds the parameters that a message lists.
const mostNamed = 12

// Describe names a scenario, for messages.
func (s *Set) Describe(u []float64) string {
	var parts []string
	values := s.Values(u)
	for j, p := range s.parameters {
		if s.size() <= mostNamed || u[j] != 0 {
			parts = append(parts, fmt.Sprintf("%s = %.6g", p.Name, values[p.Name]))
		}
	}
	if len(parts) < s.size() {
		parts = append(parts, "all else at its lower bound")
	}
	return "the scenario (" + strings.Join(parts, ", ") + ")"
}

// extreme returns a vertex that maximises direction·u, or nil if the set is empty.
func (s *Set) extreme(ctx context.Context, direction []float64) ([]float64, error) {
	largest := math.SmallestNonzeroFloat64
	for _, d := range direction {
		largest = max(largest, math.Abs(d))
	}
	for j, d := range direction {
		s.lp.SetColumnBounds(j, 0, 1)
		s.lp.SetCost(j, -d/largest)
	}
	for i := range s.rows {
		s.lp.SetRowBounds(i, s.rows[i].Lower, s.rows[i].Upper)
	}
	u, _, err := s.solve(ctx)
	return u, err
}

// solve returns the LP's optimum, or nil if it has none, and a proven bound on the negative of its cost.
func (s *Set) solve(ctx context.Context) (u []float64, most float64, err error) {
	solution, err := s.lp.Solve(ctx, lp.Options{})
	if err != nil || solution.Status != lp.Optimal {
		return nil, 0, err
	}
	u = make([]float64, s.size())
	for j, v := range solution.X {
		if u[j] = v; v < tolerance.Vertex || v > 1-tolerance.Vertex {
			u[j] = math.Abs(math.Round(v))
		}
	}
	return u, -solution.Bound, nil
}

// Same reports whether two scenarios differ only by rounding.
func Same(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(u, v float64) bool { return math.Abs(u-v) <= tolerance.Vertex })
}

// key is equal for scenarios that are the Same, but for rare roundings.
func key(u []float64) string {
	text := make([]byte, 0, 2*len(u))
	for _, v := range u {
		if v == 0 || v == 1 {
			text = append(text, byte(v))
		} else {
			text = fmt.Appendf(text, "%.10f", v)
		}
	}
	return string(text)
}
