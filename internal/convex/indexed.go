package convex

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/internal/convex/worst"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
)

const (
	// mostParts is the boxes of indices on which convexity is tried before a constraint is refused.
	mostParts = 2000
	// mostSignBoxes limits the proof that a coefficient keeps its sign.
	mostSignBoxes = 5000
)

// indexed is a function with its region of indices, under one scenario. It changes only while it is lifted.
type indexed struct {
	// function and space number the columns by their place in the curve.
	function *model.Function
	space    Space
	binding  worst.Binding
	region   *worst.Region
	// probes are a few indices that are spread over the region.
	probes [][]float64
	// signs has a half-line for each coefficient that plain intervals do not show to keep its sign.
	signs map[*model.Expression]span
}

func newIndexed(f *model.Function, space Space, index []int32) (*indexed, error) {
	own := *f
	own.Expression = rewritten(f.Expression, func(e *model.Expression) {
		if e.Operator == model.OpColumn {
			e.Item, _ = slices.BinarySearch(index, space.Position[e.Item])
		}
	})
	x := &indexed{
		function: &own, space: Space{Parameters: slices.Clone(space.Parameters)}, signs: map[*model.Expression]span{},
	}
	x.binding = worst.Binding{Indices: len(f.ForAll.Indices), Parameters: x.space.Parameters}
	for place, j := range index {
		x.space.Position = append(x.space.Position, int32(place))
		x.space.Lower, x.space.Upper = append(x.space.Lower, space.Lower[j]), append(x.space.Upper, space.Upper[j])
		x.space.Names = append(x.space.Names, space.Names[j])
	}
	var err error
	if x.region, err = newRegion(f, x.binding); err == nil && x.region.Anchor != nil {
		x.probes = append(x.region.Extremes(outlinedIndices), x.region.Anchor)
	}
	return x, err
}

// newRegion makes a function's set of indices, and refuses one that cannot be shown convex.
func newRegion(f *model.Function, binding worst.Binding) (*worst.Region, error) {
	indices := Space{Parameters: binding.Parameters} // as columns, for the rules of convexity
	var box []span
	at := valuation{parameters: binding.Parameters}
	for i, index := range f.ForAll.Indices {
		side := span{Lo: at.of(&index.Lower), Hi: at.of(&index.Upper)}
		if !side.Finite() {
			return nil, &model.InputError{File: f.File, Line: f.Line, Message: fmt.Sprintf(
				"the index %q has a bound that is not a finite number with this data", index.Name)}
		}
		box, indices.Position = append(box, side), append(indices.Position, int32(i))
		indices.Lower, indices.Upper = append(indices.Lower, side.Lo), append(indices.Upper, side.Hi)
		indices.Names = append(indices.Names, index.Name)
	}
	if slices.ContainsFunc(box, func(side span) bool { return side.Lo > side.Hi }) {
		return worst.NewRegion(box, nil)
	}
	var where []*worst.Formula
	for k := range f.ForAll.Where {
		limit := rewritten(f.ForAll.Where[k], func(e *model.Expression) {
			if e.Operator == model.OpIndex {
				e.Operator = model.OpColumn
			}
		})
		a := newAnalyst(f, indices)
		if wrong := a.settled(&limit); wrong.against(1) != nil {
			a.refuse(wrong.against(1).source, "makes the set of indices nonconvex; where takes linear and convex conditions")
		}
		edges, err := a.edges(&limit, &f.ForAll.Where[k], nil), a.refusal
		if err != nil {
			return nil, err
		}
		for _, edge := range edges {
			where = append(where, binding.Compile(edge, -1, 0))
		}
		where = append(where, binding.Compile(&f.ForAll.Where[k], 1, 0))
	}
	return worst.NewRegion(box, where)
}

// rewritten returns a copy of e with a change to every part.
func rewritten(e model.Expression, change func(*model.Expression)) model.Expression {
	change(&e)
	e.Operands = slices.Clone(e.Operands)
	for k, operand := range e.Operands {
		e.Operands[k] = rewritten(operand, change)
	}
	return e
}

// edges lists the parts of a where condition that its domain keeps at least 0. The twin has columns for its indices.
func (a *analyst) edges(twin, e *model.Expression, list []*model.Expression) []*model.Expression {
	for k := range e.Operands {
		list = a.edges(&twin.Operands[k], &e.Operands[k], list)
	}
	if edged, _ := hasDomain(twin, a.data); edged {
		if f := a.settled(&twin.Operands[0]); f.against(-1) == nil && a.values(f).Lo < 0 {
			list = append(list, &e.Operands[0])
		}
	}
	return list
}

// analyst judges the function for all the indices in a box.
func (x *indexed) analyst(box []span) *analyst {
	return &analyst{Space: x.space, function: x.function, data: func(e *model.Expression) span {
		switch e.Operator {
		case model.OpNumber:
			return interval.Point(e.Value)
		case model.OpIndex:
			return box[e.Item]
		}
		values := x.binding.Compile(e, 1, 0).Enclose(box)
		if sign, known := x.signs[e]; known {
			return values.Within(sign)
		}
		return values
	}}
}

// certify refuses e unless sign × e is convex in the columns at every index.
func (x *indexed) certify(e *model.Expression, sign float64) error {
	parts := [][]span{x.region.Box}
	for tried := 0; len(parts) > 0; tried++ {
		box := parts[0]
		parts = parts[1:]
		_, doubt := x.analyst(box).convex(e, sign)
		if doubt == nil {
			continue
		}
		if tried == 0 && x.learnSigns(e) {
			parts = append(parts, box)
			continue
		}
		index, err := x.region.Within(box)
		if err != nil {
			return err
		}
		if index == nil {
			continue
		}
		if _, err := x.analyst(worst.Around(index)).convex(e, sign); err != nil {
			return x.located(err, "at", index)
		}
		if tried > mostParts {
			return x.located(doubt, "as far as intervals can tell near", index)
		}
		widest, share := 0, 0.0
		for i, side := range box {
			if whole := x.region.Box[i].Width(); side.Width() > share*whole {
				widest, share = i, side.Width()/whole
			}
		}
		low, high := slices.Clone(box), slices.Clone(box)
		low[widest].Hi, high[widest].Lo = box[widest].Mid(), box[widest].Mid()
		parts = append(parts, low, high)
	}
	return nil
}

// located adds an index to a refusal.
func (x *indexed) located(err error, preposition string, index []float64) error {
	if refusal, found := errors.AsType[*model.InputError](err); found {
		values := make([]string, len(index))
		for i, u := range index {
			values[i] = fmt.Sprintf("%s = %.6g", x.function.ForAll.Indices[i].Name, u)
		}
		refusal.Message = fmt.Sprintf("%s %s, %s", preposition, strings.Join(values, ", "), refusal.Message)
	}
	return err
}

// staysBelow searches for an index where by × e exceeds a small margin, and reports whether there is surely none.
func (x *indexed) staysBelow(e *model.Expression, by, margin float64) (worst.Maximum, bool) {
	m, _ := x.region.Maximize(context.Background(), x.binding.Compile(e, by, 0), func(m worst.Maximum) bool {
		return m.Bound <= margin || m.Value > margin || m.Boxes > mostSignBoxes
	})
	return m, m.Bound <= margin
}

// learnSigns proves the signs of e's coefficients by global search, and reports whether it found any.
func (x *indexed) learnSigns(e *model.Expression) (learned bool) {
	if hasColumns(e) {
		for k := range e.Operands {
			learned = x.learnSigns(&e.Operands[k]) || learned
		}
		return learned
	}
	if values := x.analyst(x.region.Box).data(e); values.Lo >= 0 || values.Hi <= 0 {
		return false
	}
	for _, by := range []float64{-1, 1} {
		if _, proven := x.staysBelow(e, by, tolerance.Cancellation); proven {
			x.signs[e] = span{Lo: math.Inf(-1)}.Scale(by)
			return true
		}
	}
	return false
}

// hasDomain reports whether e's first operand must not be negative, and whether e has a pole where that is 0.
func hasDomain(e *model.Expression, data func(*model.Expression) span) (edged, pole bool) {
	switch {
	case e.Operator == model.OpLog || e.Operator == model.OpSqrt:
		return true, e.Operator == model.OpLog
	case e.Operator == model.OpPower && !hasColumns(&e.Operands[1]):
		if p := data(&e.Operands[1]); !p.IsPoint() || p.Lo != math.Trunc(p.Lo) {
			return true, p.Lo < 0
		}
	}
	return false, false
}

// domains adds the conditions that keep e's arguments within their domains, and refuses data that leaves them.
func (x *indexed) domains(e *model.Expression, list []condition) ([]condition, error) {
	a := x.analyst(x.region.Box)
	if e.Operator == model.OpProduct && slices.ContainsFunc(factors(e, nil), func(factor *model.Expression) bool {
		return !hasColumns(factor) && factor != e && a.data(factor).Is(0)
	}) {
		return list, nil
	}
	for k := range e.Operands {
		var err error
		if list, err = x.domains(&e.Operands[k], list); err != nil {
			return nil, err
		}
	}
	edged, pole := hasDomain(e, a.data)
	if !edged {
		return list, nil
	}
	operand := &e.Operands[0]
	values := a.values(a.settled(operand))
	switch {
	case a.refusal == nil && (values.Lo > 0 || values.Lo == 0 && !pole):
	case !hasColumns(operand):
		if m, _ := x.staysBelow(operand, -1, tolerance.Curve); m.Value > tolerance.Curve {
			a.refuse(e, "has no value; narrow the set of indices")
			return nil, x.located(a.refusal, "at", m.Index)
		}
	default:
		err := x.certify(operand, -1)
		if _, refused := errors.AsType[*model.InputError](err); refused { // a sum of squares or of exponentials
			return list, nil
		}
		edge := condition{expression: operand, sign: -1}
		if pole {
			edge.side, edge.slack = tolerance.Pole, tolerance.Pole/2
		}
		return append(list, edge), err
	}
	return list, nil
}
