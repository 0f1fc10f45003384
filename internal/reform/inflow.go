package reform

// The semi-continuous inflow set, Proposition 1 of the distributionally robust paper, after Angulo, Ahmed and Dey:
//
//	Σ yᵢ ≥ d,   yᵢ ≤ zᵢ,   yᵢ ∈ {0} ∪ [hᵢ, ∞),   zᵢ ∈ {0} ∪ [lᵢ, ∞).
//
// With mᵢ = max(d, hᵢ), and L the arcs with mᵢ < lᵢ, its hull is
//
//	Σ_{i∉L} yᵢ/mᵢ + Σ_{i∈L} uᵢ ≥ 1,   uᵢ ≤ yᵢ/mᵢ,   uᵢ ≤ zᵢ/lᵢ,   0 ≤ yᵢ ≤ zᵢ.
//
// An hᵢ may depend on x as long as it never exceeds d. Every vertex uses one arc, and is at most max(mᵢ, lᵢ) there. So
// upper bounds beyond that do not change the optimum, provided that no ray lowers the cost.

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/program"
)

// inflow is a component that is such a set and nothing more.
type inflow struct {
	*component
	demand float64
	arcs   []arc
}

// arc has the columns y and z, with m and l.
type arc struct {
	flow, capacity           int32
	leastFlow, leastCapacity float64
}

// threshold is the range, over x, of the least positive value of a semi-continuous column.
type threshold struct{ lower, upper float64 }

// inflowOf recognises the set, or returns nil. Rest has the rows on x alone.
func inflowOf(c *component, rest *program.Program) *inflow {
	thresholds, indicators := c.thresholds(rest)
	if len(thresholds) == 0 || len(c.Curves) > 0 {
		return nil
	}
	s, capacity := &inflow{component: c}, map[int32]int32{}
	var flows []int32
	choices := 0
	for i := range c.Rows {
		switch row, limit, ok := normalized(&c.Rows[i]); {
		case slices.ContainsFunc(c.Rows[i].Index, func(j int32) bool { return indicators[j] }):
			choices++
		case !ok:
			return nil
		case limit == 0 && slices.Equal(row.Value, []float64{1, -1}):
			capacity[row.Index[0]] = row.Index[1]
		case limit == 0 && slices.Equal(row.Value, []float64{-1, 1}):
			capacity[row.Index[1]] = row.Index[0]
		case limit < 0 && flows == nil && slices.Max(row.Value) == -1 && slices.Min(row.Value) == -1:
			flows, s.demand = row.Index, -limit
		default:
			return nil
		}
	}
	if choices != len(c.Disjunctions) || len(c.Rows) != choices+len(flows)+1 {
		return nil
	}
	used := map[int32]bool{}
	for _, y := range flows {
		z, found := capacity[y]
		h, l := thresholds[y], thresholds[z]
		if !found || used[y] || used[z] || l.lower != l.upper || h.lower != h.upper && h.upper > s.demand {
			return nil
		}
		used[y], used[z], s.arcs = true, true, append(s.arcs, arc{y, z, max(s.demand, h.upper), l.upper})
	}
	if len(used)+len(indicators) != len(c.Cost)-c.Given || !s.boundsAgree() {
		return nil
	}
	return s
}

// normalized returns a row that has one side as its terms ≤ limit, with a first coefficient of ±1.
func normalized(row *lp.Row) (scaled lp.Row, limit float64, ok bool) {
	if len(row.Index) == 0 || math.IsInf(row.Lower, -1) == math.IsInf(row.Upper, 1) {
		return scaled, 0, false
	}
	scaled.Index, limit = row.Index, row.Upper
	divisor := math.Abs(row.Value[0])
	if math.IsInf(limit, 1) {
		divisor, limit = -divisor, row.Lower
	}
	for _, a := range row.Value {
		scaled.Value = append(scaled.Value, a/divisor)
	}
	return scaled, limit / divisor, true
}

// thresholds returns the semi-continuous columns with their indicators, or nothing if some disjunction is of another
// kind or has an indicator that matters.
func (c *component) thresholds(rest *program.Program) (map[int32]threshold, map[int32]bool) {
	thresholds, indicators := map[int32]threshold{}, map[int32]bool{}
	var lower, upper []float64
	for _, d := range c.Disjunctions {
		if len(d.Terms) != 2 {
			return nil, nil
		}
		for _, t := range d.Terms {
			if len(t.Rows) != 1 || len(t.Curves) > 0 || c.Cost[t.Indicator] != 0 || indicators[t.Indicator] {
				return nil, nil
			}
			indicators[t.Indicator] = true
		}
		off, on := &d.Terms[0].Rows[0], &d.Terms[1].Rows[0]
		if !isOff(off) {
			off, on = on, off
		}
		row, limit, ok := normalized(on)
		if !ok || !isOff(off) {
			return nil, nil
		}
		j := off.Index[0]
		k := slices.Index(row.Index, j)
		if _, twice := thresholds[j]; twice || k < 0 || row.Value[k] >= 0 || int(j) < c.Given {
			return nil, nil
		}
		scale, others := -row.Value[k], withTerm(row, j, -row.Value[k])
		if slices.ContainsFunc(others.Index, func(j int32) bool { return int(j) >= c.Given }) {
			return nil, nil
		}
		if lower == nil && len(others.Index) > 0 {
			lower, upper = c.givenBox(rest)
		}
		thresholds[j] = threshold{(-reach(&others, -1, lower, upper) - limit) / scale, (reach(&others, 1, lower, upper) - limit) / scale}
	}
	for j := range thresholds {
		if indicators[j] {
			return nil, nil
		}
	}
	return thresholds, indicators
}

// isOff reports whether a row keeps a column that is not negative at 0.
func isOff(row *lp.Row) bool {
	return len(row.Index) == 1 && greatest(row.Value[0], row.Lower, row.Upper) == 0 && row.Lower <= 0 && row.Upper >= 0
}

// givenBox returns the bounds of the component's given columns under the rest's rows.
func (c *component) givenBox(rest *program.Program) (lower, upper []float64) {
	box := rest.Clone()
	box.Given = 0
	clear(box.Integer)
	if !propagate(box, box.Rows) {
		box = rest
	}
	for _, j := range c.columns[:c.Given] {
		lower, upper = append(lower, box.Lower[j]), append(upper, box.Upper[j])
	}
	return lower, upper
}

// boundsAgree reports whether the columns' kinds and bounds leave the optimum that of the set.
func (s *inflow) boundsAgree() bool {
	for _, a := range s.arcs {
		y, z := a.flow, a.capacity
		if int(min(y, z)) < s.Given || s.Integer[y] || s.Integer[z] || s.Lower[y] != 0 || s.Lower[z] != 0 {
			return false
		}
		top := min(s.Upper[y], s.Upper[z])
		if !math.IsInf(top, 1) && (top < max(a.leastFlow, a.leastCapacity) || s.Cost[z] < 0 || s.Cost[y]+s.Cost[z] < 0) {
			return false
		}
	}
	return true
}

func (s *inflow) write(out *program.Program) {
	atMost := func(column, other int32, factor float64) {
		out.Rows = append(out.Rows, lp.Row{Index: []int32{other, column}, Value: []float64{1, -factor}, Upper: math.Inf(1)})
	}
	cover := lp.Row{Lower: s.demand, Upper: math.Inf(1)} // multiplied by d
	for _, a := range s.arcs {
		y, z := s.columns[a.flow], s.columns[a.capacity]
		atMost(y, z, 1)
		if a.leastFlow >= a.leastCapacity {
			cover.Index, cover.Value = append(cover.Index, y), append(cover.Value, s.demand/a.leastFlow)
			continue
		}
		u := out.AddColumn(out.Names[y]+".share", 0, math.Inf(1))
		cover.Index, cover.Value = append(cover.Index, u), append(cover.Value, s.demand)
		atMost(u, y, a.leastFlow)
		atMost(u, z, a.leastCapacity)
	}
	out.Rows = append(out.Rows, cover)
}
