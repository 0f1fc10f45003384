package smps

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/format/mps"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// entry is what the names on a STOCH card refer to.
type entry struct {
	model.Target
	fixes   bool // an FX bound, which sets Upper along with Lower
	dropped bool // in an N row other than the objective
}

func (e entry) targets() []model.Target {
	switch {
	case e.dropped:
		return nil
	case e.fixes:
		return []model.Target{e.Target, {Field: model.Upper, Column: e.Column}}
	default:
		return []model.Target{e.Target}
	}
}

// namesEntry reports whether a card starts with a column and a row, whatever code the column's name looks like.
func (r *stochReader) namesEntry() bool {
	if len(r.Fields) < 2 {
		return false
	}
	_, isColumn := r.core.Columns[r.Fields[0]]
	_, isRow := r.core.Rows[r.Fields[1]]
	return isColumn && isRow
}

func (r *stochReader) isBound() bool {
	if len(r.Fields[0]) != 2 || len(r.Fields) < 3 {
		return false
	}
	switch strings.ToUpper(r.Fields[0]) {
	case "UP", "LO", "FX", "UI", "LI", "FR", "MI", "PL", "BV":
		return !r.namesEntry() && !slices.Contains(r.core.RHSSets, r.Fields[0])
	}
	return false
}

// boundEntry reads "TYPE [set] column", and returns the fields after it.
func (r *stochReader) boundEntry() (e entry, rest []string, err error) {
	kind, rest := strings.ToUpper(r.Fields[0]), r.Fields[1:]
	_, startsWithColumn := r.core.Columns[rest[0]]
	_, thenNumber := text.ParseNumber(rest[1])
	if !startsWithColumn || !thenNumber || slices.Contains(r.core.BoundSets, rest[0]) {
		if slices.Index(r.core.BoundSets, rest[0]) > 0 {
			return e, nil, r.unusedSet(rest[0])
		}
		rest = rest[1:]
	}
	if e.Column, err = findColumn(r.Cards, r.core, rest[0]); err != nil {
		return e, nil, err
	}
	integer := r.core.Problem.Columns[e.Column].Integer
	switch {
	case kind == "UP", kind == "UI" && integer:
		e.Field = model.Upper
	case kind == "LO", kind == "FX", kind == "LI" && integer:
		e.Field, e.fixes = model.Lower, kind == "FX"
	default:
		return e, nil, r.Errorf("a random bound is UP, LO or FX, not %s; write an absent bound as 1e30 or -1e30", kind)
	}
	return e, rest[1:], nil
}

func (r *stochReader) unusedSet(name string) error {
	return r.Errorf("%s is not the first set of its section in the core, and only the first is used", text.Quote(name))
}

// matrixEntry resolves a row and the name before it: that of a column, the right-hand side or the ranges.
func (r *stochReader) matrixEntry(name, rowName string) (entry, error) {
	row, err := findRow(r.Cards, r.core, rowName)
	if err != nil {
		return entry{}, err
	}
	target, err := r.vector(name)
	switch {
	case err != nil:
		return entry{}, err
	case row.Kind == mps.Constraint:
		target.Row = row.Index
	case row.Kind == mps.Free, target.Field == model.Range:
		target.Row = -1
		r.Warnf("row %s is an N row, so this random entry has no effect", text.Quote(rowName))
		return entry{Target: target, dropped: true}, nil
	case target.Field == model.RHS:
		target.Field = model.Constant
	default:
		target.Field = model.Cost
	}
	return entry{Target: target}, nil
}

// vector resolves the first name on a card. Beside the core's own names for its sets it knows the customary ones,
// but not just any name: a misspelt column must not become a right-hand side.
func (r *stochReader) vector(name string) (model.Target, error) {
	j, isColumn := r.core.Columns[name]
	rhs, ranges := slices.Index(r.core.RHSSets, name), slices.Index(r.core.RangeSets, name)
	switch {
	case isColumn && (rhs == 0 || ranges == 0), rhs == 0 && ranges == 0:
		return model.Target{}, r.Errorf("%s names two things in the core, among its columns, right-hand side and "+
			"ranges; rename one", text.Quote(name))
	case isColumn:
		return model.Target{Field: model.Coefficient, Column: j}, nil
	case rhs == 0:
		return model.Target{Field: model.RHS}, nil
	case ranges == 0:
		return model.Target{Field: model.Range}, nil
	case rhs > 0, ranges > 0:
		return model.Target{}, r.unusedSet(name)
	case callsSet(name, r.core.RHSSets, "RHS", "RIGHT"):
		return model.Target{Field: model.RHS}, nil
	case callsSet(name, r.core.RangeSets, "RANGE", "RANGES", "RNG"):
		return model.Target{Field: model.Range}, nil
	}
	known := slices.Concat([]string{"RHS"}, r.core.RHSSets, r.core.RangeSets)
	known = slices.AppendSeq(known, maps.Keys(r.core.Columns))
	return model.Target{}, notInCore(r.Cards, r.core, "column", name, text.Suggest(name, slices.Values(known)))
}

func callsSet(name string, sets []string, customary ...string) bool {
	stem := strings.ToUpper(strings.TrimRight(name, "0123456789"))
	return slices.Contains(customary, stem) || len(sets) > 0 && strings.EqualFold(name, sets[0])
}

// changes turns a number on a card into the values that its targets take.
func (r *stochReader) changes(into []model.Change, e entry, number string) ([]model.Change, error) {
	written, err := r.Bound(number)
	if err != nil {
		return nil, err
	}
	for _, target := range e.targets() {
		shift, scale := r.affine(target)
		change := model.Change{Target: target, Value: shift + float64(scale*written)}
		if r.isFirstStageBound(target) && change.Value == r.values.Of(target) {
			continue
		}
		if err := r.checkChange(e, change); err != nil {
			return nil, err
		}
		into = append(into, change)
	}
	return into, nil
}

func (r *stochReader) checkChange(e entry, c model.Change) error {
	p := r.core.Problem
	switch {
	case r.isFirstStageBound(c.Target):
		return r.firstStageBound(e)
	case c.Field == model.Upper && c.Value < 0 && !e.fixes && p.Columns[c.Column].Lower == 0:
		r.Warnf("%s is negative here, and the core's lower bound of 0 stays unless it is changed too", r.describe(e))
	case c.Field == model.Upper && math.IsInf(c.Value, 1), c.Field == model.Lower && math.IsInf(c.Value, -1):
		return nil
	case c.Field == model.Range && math.IsInf(c.Value, 0) && isOneSided(p.Rows[c.Row]):
		return nil // back to the core's single side; see withoutOpenRanges
	}
	if math.IsInf(c.Value, 0) || math.IsNaN(c.Value) {
		return r.Errorf("%s becomes %v here; it must be finite", r.describe(e), c.Value)
	}
	return nil
}

func isOneSided(row model.Row) bool {
	return !row.Ranged && row.Sense != model.Equal
}

// withoutOpenRanges removes the infinite ranges, which only undo an inherited one.
func withoutOpenRanges(changes []model.Change) []model.Change {
	return slices.DeleteFunc(changes, func(c model.Change) bool {
		return c.Field == model.Range && math.IsInf(c.Value, 0)
	})
}

func (r *stochReader) isFirstStageBound(t model.Target) bool {
	return (t.Field == model.Lower || t.Field == model.Upper) && r.periods.ofColumn[t.Column] == 0
}

func (r *stochReader) firstStageBound(e entry) error {
	return r.Errorf("%s cannot be random, since the column is in the first period; state it as a row", r.describe(e))
}

// affine returns how a written number gives its target's value: shift + scale × number.
func (r *stochReader) affine(t model.Target) (shift, scale float64) {
	switch r.mode {
	case add:
		return r.values.Of(t), signOf(t)
	case multiply:
		return 0, r.values.Of(t)
	default:
		return 0, signOf(t)
	}
}

// describe names an entry in a message.
func (r *stochReader) describe(e entry) string {
	p := r.core.Problem
	switch {
	case e.dropped:
		return "an entry of an N row"
	case e.Field == model.RHS:
		return "the right-hand side of " + text.Quote(p.Rows[e.Row].Name)
	case e.Field == model.Range:
		return "the range of " + text.Quote(p.Rows[e.Row].Name)
	case e.Field == model.Constant:
		return "the objective's constant"
	}
	column := text.Quote(p.Columns[e.Column].Name)
	switch {
	case e.Field == model.Coefficient:
		return "the coefficient of " + column + " in " + text.Quote(p.Rows[e.Row].Name)
	case e.Field == model.Cost:
		return "the cost of " + column
	case e.fixes:
		return "the fixed value of " + column
	case e.Field == model.Lower:
		return "the lower bound of " + column
	default:
		return "the upper bound of " + column
	}
}
