package convex

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/convex/worst"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
)

// If g(v, u) is convex in v for every index u, the points with g(v, u) ≤ 0 for all u form a convex set, and the tangent
// of g(·, u) at any one u gives a cut. The deepest is at the u that maximises g(v, ·).

const (
	// nearWorst is the share of the greatest violation that a cut's index must reach, and hasty the boxes for each index
	// after which any clear violation will do.
	nearWorst = 0.95
	hasty     = 100
	// patient is the boxes after which a proof to within half of tolerance.Feasibility will do.
	patient = 20_000
	// outlinedIndices is how many indices have their extreme values in the outline.
	outlinedIndices = 2
)

// semiInfinite is the points at which some conditions hold for every index of a region.
type semiInfinite struct {
	*indexed
	// conditions keep the arguments within their domains, innermost first, and end with the constraint's own sides.
	conditions []condition
	// curved says that the constraint is not affine in the columns. It is then convex only within their bounds.
	curved bool
}

// condition is sign × (linear + expression − side) ≤ 0.
type condition struct {
	expression *model.Expression
	linear     form
	sign, side float64
	// slack is a violation that is overlooked, although cuts do not allow it.
	slack float64
}

func liftForAll(f *model.Function, row lp.Row, space Space) (Lifting, error) {
	index := slices.Clone(row.Index)
	f.Expression.Walk(func(e *model.Expression) {
		if e.Operator == model.OpColumn {
			index = append(index, space.Position[e.Item])
		}
	})
	slices.Sort(index)
	index = slices.Compact(index)
	x, err := newIndexed(f, space, index)
	if err != nil || x.region.Anchor == nil {
		return Lifting{}, err
	}
	f = x.function
	if err := x.certify(&f.Expression, direction(row)); err != nil {
		return Lifting{}, err
	}
	s := &semiInfinite{indexed: x, curved: !isAffine(&f.Expression)}
	if s.conditions, err = x.domains(&f.Expression, nil); err != nil {
		return Lifting{}, err
	}
	linear := linearForm(row)
	for k, t := range linear.terms {
		place, _ := slices.BinarySearch(index, t.column)
		linear.terms[k].column = int32(place)
	}
	if !math.IsInf(row.Upper, 1) {
		s.conditions = append(s.conditions, condition{expression: &f.Expression, linear: linear, sign: 1, side: row.Upper})
	}
	if !math.IsInf(row.Lower, -1) {
		s.conditions = append(s.conditions, condition{expression: &f.Expression, linear: linear, sign: -1, side: row.Lower})
	}
	return Lifting{Curves: []Curve{{Index: index, Set: s, Name: x.analyst(nil).text(&f.Expression)}}}, nil
}

// isAffine reports whether an expression is plainly affine in the columns.
func isAffine(e *model.Expression) bool {
	varying := 0
	for k := range e.Operands {
		if operand := &e.Operands[k]; hasColumns(operand) {
			if varying++; !isAffine(operand) || e.Operator == model.OpQuotient && k > 0 {
				return false
			}
		}
	}
	return varying == 0 || e.Operator == model.OpSum ||
		varying == 1 && (e.Operator == model.OpProduct || e.Operator == model.OpQuotient)
}

func (s *semiInfinite) Separate(ctx context.Context, v []float64) (Halfspace, float64, error) {
	if s.curved {
		v = slices.Clone(v)
		for k, value := range v {
			v[k] = min(max(value, s.space.Lower[k]), s.space.Upper[k])
			if miss := math.Abs(value - v[k]); miss > tolerance.Feasibility {
				cut := Halfspace{Normal: make([]float64, len(v))}
				cut.Normal[k] = math.Copysign(1, value-v[k])
				cut.Offset = cut.Normal[k] * v[k]
				return cut, miss, nil
			}
		}
	}
	var deepest Halfspace
	greatest := 0.0
	for k := range s.conditions {
		cut, excess, err := s.separate(ctx, &s.conditions[k], v)
		if err != nil {
			return cut, 0, fmt.Errorf("%s: %w", s.analyst(nil).text(&s.function.Expression), err)
		}
		if excess > greatest {
			deepest, greatest = cut, excess
		}
		if greatest > tolerance.Feasibility {
			break
		}
	}
	return deepest, greatest, nil
}

func (s *semiInfinite) separate(ctx context.Context, c *condition, v []float64) (Halfspace, float64, error) {
	binding := s.binding
	binding.Column = func(item int) float64 { return v[item] }
	formula := binding.Compile(c.expression, c.sign, c.sign*(c.linear.affineAt(v)-c.side)-c.slack)
	unit := 1 / relative(1, s.size(c, v))
	holds := func(m worst.Maximum) bool {
		return m.Bound <= tolerance.Curve*unit ||
			(m.Spent || m.Boxes > patient) && m.Value <= tolerance.Curve*unit/2 && m.Bound <= tolerance.Feasibility*unit/2
	}
	m, err := s.region.Maximize(ctx, formula, func(m worst.Maximum) bool {
		// A violation that an incumbent may have must not hide a greater one.
		return holds(m) || m.Value > tolerance.Curve*unit/2 && (m.Value >= nearWorst*m.Bound ||
			(m.Spent || m.Boxes > hasty*s.binding.Indices) && (m.Value > tolerance.Feasibility*unit || m.Bound <= tolerance.Feasibility*unit/2))
	})
	if err != nil || holds(m) {
		return Halfspace{}, min(max(m.Bound/unit, 0), tolerance.Curve), err
	}
	excess := m.Value / unit
	if excess <= tolerance.Feasibility {
		excess = m.Bound / unit
	}
	if c.slack > 0 {
		excess = max(excess, 0.5)
	}
	f, err := s.at(c, m.Index)
	if err != nil {
		return Halfspace{}, 0, err
	}
	var cut Halfspace
	depth := 0.0
	for limit := float64(firstRung); limit < 1e30 && depth < min(m.Value/2, unit); limit *= rung {
		steeper := tangentCut(f, v, limit)
		deeper := floats.Dot(steeper.Normal, v) - steeper.Offset
		if deeper > depth && deeper <= math.MaxFloat64 {
			cut, depth = steeper, deeper
		}
		if f.isAffine() {
			break
		}
	}
	if depth == 0 {
		return cut, 0, fmt.Errorf("%w: no cut removes a point that violates it by %g; rescale the model", lp.ErrNumerical, m.Value)
	}
	if c.slack > 0 {
		floats.Scale(1/tolerance.Pole, cut.Normal)
		cut.Offset /= tolerance.Pole
	}
	return cut, min(excess, max(depth, 1)), nil
}

// size is that of a condition's largest term at v, at whichever of a few indices makes it least.
func (s *semiInfinite) size(c *condition, v []float64) float64 {
	at := valuation{columns: v, parameters: s.space.Parameters}
	terms := []model.Expression{*c.expression}
	if c.expression.Operator == model.OpSum {
		terms = c.expression.Operands
	}
	size := math.Inf(1)
	for _, at.indices = range s.probes {
		largest := 0.0
		for k := range terms {
			if value := math.Abs(at.of(&terms[k])); value <= math.MaxFloat64 {
				largest = max(largest, value)
			}
		}
		if size = min(size, largest); size <= moderate {
			break
		}
	}
	for _, t := range c.linear.terms {
		size = max(size, math.Abs(t.by.Lo*v[t.column]))
	}
	return max(size, math.Abs(c.side))
}

// at returns the form that a condition keeps at most 0 at one index.
func (s *semiInfinite) at(c *condition, index []float64) (form, error) {
	f, err := s.analyst(worst.Around(index)).convex(c.expression, c.sign)
	f = f.plus(1, c.linear).scaled(c.sign)
	f.constant.Lo -= c.sign * c.side
	f.constant.Hi = f.constant.Lo
	return f, err
}

func tangentCut(f form, v []float64, limit float64) Halfspace {
	tangent := f.tangent(v, limit)
	tangent.merge()
	cut := Halfspace{Normal: make([]float64, len(v)), Offset: -tangent.constant.Lo}
	for _, t := range tangent.terms {
		cut.Normal[t.column] = t.by.Lo
	}
	// A coefficient such as sin(π) is rounding noise, which upsets an LP's scaling.
	noise := roundoff * floats.Norm(cut.Normal, math.Inf(1))
	for k, a := range cut.Normal {
		if math.Abs(a) < noise && math.Abs(a) < roundoff {
			cut.Normal[k] = 0
		}
	}
	return cut
}

func (s *semiInfinite) Outline(lower, upper []float64) []Halfspace {
	v := make([]float64, len(lower))
	for k := range v {
		side := span{Lo: lower[k], Hi: upper[k]}
		v[k] = side.Within(span{Lo: -moderate, Hi: moderate}).Mid()
		if !side.Finite() || side.Clamp(v[k]) != v[k] {
			v[k] = side.Clamp(1)
		}
	}
	var cuts []Halfspace
	for k := range s.conditions {
		for _, index := range s.probes {
			f, err := s.at(&s.conditions[k], index)
			if err != nil {
				continue
			}
			cut := tangentCut(f, v, firstRung)
			if size := floats.Norm(cut.Normal, 1); size > 0 && size+math.Abs(cut.Offset) < steepest &&
				!slices.ContainsFunc(cuts, func(c Halfspace) bool { return c.Offset == cut.Offset && slices.Equal(c.Normal, cut.Normal) }) {
				cuts = append(cuts, cut)
			}
		}
	}
	return cuts
}
