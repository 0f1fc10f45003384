package reformtest

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Backend returns the default back end.
func Backend(t testing.TB) lp.Backend {
	t.Helper()
	b, err := backend.Open("")
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// Holds evaluates a statement.
func Holds(s model.Proposition, z []float64) bool {
	count := 0
	for _, operand := range s.Operands {
		if Holds(operand, z) {
			count++
		}
	}
	switch s.Connective {
	case model.Not:
		return count == 0
	case model.And:
		return count == len(s.Operands)
	case model.Or:
		return count > 0
	case model.Xor:
		return count%2 == 1
	case model.Implies:
		return !Holds(s.Operands[0], z) || count == 2
	case model.Iff:
		return count != 1
	default:
		return z[s.Column] == 1
	}
}

// Solve returns the optimum of a flat program at each point, with its integer columns whole or not.
func Solve(t testing.TB, p *program.Program, whole bool, points ...[]float64) []float64 {
	t.Helper()
	solver, err := outer.New(Backend(t), p)
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	values := make([]float64, len(points))
	for k, x := range points {
		solver.Fix(x)
		if whole {
			var optimum lp.Optimum
			optimum, err = solver.Optimize(t.Context(), outer.Goal{})
			values[k] = optimum.Bound
		} else {
			var relaxation outer.Relaxation
			relaxation, err = solver.Relax(t.Context(), outer.Limits{})
			values[k] = relaxation.Value
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return values
}

// Enumerate returns the optimum at each point by trying every choice of terms. The logic may mention indicators only.
func Enumerate(t testing.TB, p *program.Program, points ...[]float64) []float64 {
	t.Helper()
	best := slices.Repeat([]float64{math.Inf(1)}, len(points))
	if len(p.Disjunctions) == 0 {
		if slices.ContainsFunc(p.Logic, func(s model.Proposition) bool { return !Holds(s, p.Lower) }) {
			return best
		}
		return Solve(t, p, true, points...)
	}
	for _, chosen := range p.Disjunctions[0].Terms {
		q := p.Clone()
		q.Disjunctions, q.Rows, q.Curves = q.Disjunctions[1:], append(q.Rows, chosen.Rows...), append(q.Curves, chosen.Curves...)
		for _, term := range p.Disjunctions[0].Terms {
			q.Upper[term.Indicator] = 0
		}
		q.Lower[chosen.Indicator], q.Upper[chosen.Indicator] = 1, 1
		for k, value := range Enumerate(t, q, points...) {
			best[k] = min(best[k], value)
		}
	}
	return best
}

// AtMost reports whether a ≤ b, as far as LPs can tell.
func AtMost(a, b float64) bool { return a <= b || a-b <= 1e-4*max(1, min(math.Abs(a), math.Abs(b))) }

// Same reports whether two lists of optima agree.
func Same(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(a, b float64) bool { return AtMost(a, b) && AtMost(b, a) })
}
