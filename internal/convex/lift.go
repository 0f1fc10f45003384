package convex

import (
	"fmt"
	"math"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Space is the program into which a function is lifted, under one scenario. Lifting does not change it.
type Space struct {
	// Position has the program's column for each of the model's.
	Position []int32
	// Lower, Upper and Names describe the program's columns so far.
	Lower, Upper []float64
	Names        []string
	Parameters   []float64
}

// Lifting is a function as rows and curves, with a new column for each nonlinear term.
type Lifting struct {
	// Lower, Upper and Names describe the new columns, which are numbered on from the space's last.
	Lower, Upper []float64
	Names        []string
	Rows         []lp.Row
	Curves       []Curve
	// Cost and Constant are what a part of the objective adds to it. Cost's sides mean nothing.
	Cost     lp.Row
	Constant float64
}

// LiftRow lifts the constraint that row's terms plus f lie between row's sides. Without ForAll, the first of the rows
// is the constraint itself, in the same direction and units. What is not convex is a *model.InputError.
func LiftRow(f *model.Function, row lp.Row, space Space) (Lifting, error) {
	if f.ForAll != nil {
		return liftForAll(f, row, space)
	}
	l := lifter{analyst: newAnalyst(f, space)}
	whole, err := l.convex(&f.Expression, direction(row))
	if err != nil {
		return Lifting{}, err
	}
	l.out.Rows = []lp.Row{{}}
	sum := l.lift(whole, 1).plus(1, linearForm(row))
	l.out.Rows[0] = sum.between(row.Lower, row.Upper)
	count := float64(len(l.out.Curves))
	for _, curve := range l.out.Curves {
		set := curve.Set.(*preimage)
		set.share = min(count, mostShares)
		set.allowance = max(tolerance.Curve/mostShares, min(tolerance.Curve, tolerance.Feasibility/2/count))
	}
	return l.out, nil
}

// LiftCost lifts sign × f, which is minimised. What is not convex is a *model.InputError.
func LiftCost(f *model.Function, sign float64, space Space) (Lifting, error) {
	l := lifter{analyst: newAnalyst(f, space)}
	whole, err := l.convex(&f.Expression, sign)
	if err != nil {
		return Lifting{}, err
	}
	sum := l.lift(whole.scaled(sign), magnification(whole))
	l.out.Cost, l.out.Constant = sum.between(0, 0), sum.constant.Lo
	return l.out, nil
}

// magnification is the factor that brings a cost's largest possible term up to 1, since the curves' tolerance is absolute.
func magnification(cost form) float64 {
	largest := 1 / mostMagnification
	for k := range cost.atoms {
		largest = max(largest, cost.atoms[k].values.Scale(cost.atoms[k].by.Lo).Size())
	}
	return max(1, 1/largest)
}

const (
	// mostMagnification keeps a column's cost within what an LP can tell from none.
	mostMagnification = 1e5
	// mostShares limits the parts into which a constraint's allowance is divided, to what an LP can still resolve.
	mostShares = 8
	// longestArgument is the most terms that are repeated in every cut. A longer argument gets a column.
	longestArgument = 4
	// longestNorm is the most entries of a norm that is one curve. Cuts close in slowly on a longer one, so it is split.
	longestNorm = 3
	// largestBound is the size from which a new column's bound would only harm an LP.
	largestBound = 1e15
)

// direction is 1 for a row that is bounded above, −1 for one that is bounded below, and 0 for both.
func direction(row lp.Row) float64 {
	switch {
	case math.IsInf(row.Lower, -1):
		return 1
	case math.IsInf(row.Upper, 1):
		return -1
	}
	return 0
}

func linearForm(row lp.Row) form {
	f := form{terms: make([]term, len(row.Index))}
	for k, j := range row.Index {
		f.terms[k] = term{j, interval.Point(row.Value[k])}
	}
	return f
}

// between returns the row that keeps an affine form between two sides.
func (f form) between(lower, upper float64) lp.Row {
	row := lp.Row{
		Index: make([]int32, len(f.terms)), Value: make([]float64, len(f.terms)),
		Lower: lower - f.constant.Lo, Upper: upper - f.constant.Lo,
	}
	for k, t := range f.terms {
		row.Index[k], row.Value[k] = t.column, t.by.Lo
	}
	return row
}

// lifter gives each atom a column that is at least the atom.
type lifter struct {
	*analyst
	out Lifting
}

// column adds a column, and returns it as a form.
func (l *lifter) column(name string, values span) form {
	j := len(l.Lower) + len(l.out.Names)
	lower, upper := min(values.Lo, largestBound), max(values.Hi, -largestBound)
	if lower < -largestBound {
		lower = math.Inf(-1)
	}
	if upper > largestBound {
		upper = math.Inf(1)
	}
	l.out.Names = append(l.out.Names, fmt.Sprintf("%s#%d", name, j))
	l.out.Lower, l.out.Upper = append(l.out.Lower, lower), append(l.out.Upper, upper)
	return form{terms: []term{{int32(j), interval.Point(1)}}}
}

func (l *lifter) atLeast(f form, side float64) {
	l.out.Rows = append(l.out.Rows, f.between(side, math.Inf(1)))
}

func (l *lifter) curve(name string, s shape, coordinates ...form) {
	l.out.Curves = append(l.out.Curves, newCurve(name, s, coordinates...))
}

// lift returns f with a column in place of each atom. An error in f counts so many times in the constraint, and each
// column is scaled to the constraint's units, so that the LP's tolerance means the same in all of them.
func (l *lifter) lift(f form, counts float64) form {
	sum := form{constant: f.constant, terms: append(make([]term, 0, len(f.terms)+len(f.atoms)), f.terms...)}
	for k := range f.atoms {
		t := &f.atoms[k]
		if by := t.by.Lo; by != 0 {
			sum.add(interval.Point(math.Copysign(1/counts, by)), l.epigraph(t, math.Abs(by)*counts))
		}
	}
	return sum
}

// short lifts the argument of a curve.
func (l *lifter) short(name string, f form, weight float64) form {
	lifted := l.lift(f, max(1, weight))
	if len(lifted.terms) <= longestArgument {
		return lifted
	}
	column := l.column(name, l.values(f))
	l.out.Rows = append(l.out.Rows, lifted.plus(-1, column).between(0, 0))
	return column
}

// epigraph returns a column that is at least weight × the atom.
func (l *lifter) epigraph(t *atom, weight float64) form {
	name := l.text(t.source)
	top := l.column(name, t.values.Scale(weight))
	switch t.kind {
	case greatestOf:
		for _, arg := range t.args {
			l.atLeast(top.plus(-weight, l.lift(arg, weight)), 0)
		}
	case softMaximum: // Σ exp(u − top) ≤ 1
		var sum form
		for _, arg := range t.args {
			share := l.column(name, span{Hi: weight})
			u := l.short(name, arg, weight).plus(-1/weight, top)
			l.curve(name, epigraph{g: scalar{family: exponential}, weight: weight}, u, share)
			sum.add(interval.Point(-1), share)
		}
		l.atLeast(sum, -weight)
	case squareOver:
		l.curve(name, powerCone{2, weight}, l.short(name, t.args[0], weight), l.short(name, t.args[1], weight), top)
		l.out.Curves[len(l.out.Curves)-1].Set.(*preimage).quotient = true
	case normOf:
		l.liftNorm(name, t, weight, top)
	default:
		u, reach := l.short(name, t.args[0], weight), min(1, l.values(t.args[0]).Hi)
		if reach <= 0 && t.scalar.hasPole() {
			l.atLeast(u.scaled(1/tolerance.Pole), 1)
			return top
		}
		if t.guarded {
			l.atLeast(u, 0)
		}
		l.curve(name, epigraph{t.scalar, weight, reach}, u, top)
	}
	return top
}

// liftNorm splits a long norm: t ≥ ‖u‖ₚ exactly if t ≥ Σ sₖ for some sₖ ≥ |uₖ|ᵖ / tᵖ⁻¹.
func (l *lifter) liftNorm(name string, t *atom, weight float64, top form) {
	entries := make([]form, len(t.args))
	for k, arg := range t.args {
		entries[k] = l.short(name, arg, weight)
	}
	if len(entries) <= longestNorm {
		l.curve(name, normCone{t.scalar.p, weight}, append(entries, top)...)
		return
	}
	rest := top.scaled(1)
	for k, entry := range entries {
		share := l.column(name, span{Hi: weight * l.values(t.args[k]).Size()})
		l.curve(name, powerCone{t.scalar.p, 1}, entry.scaled(weight), top, share)
		rest.add(interval.Point(-1), share)
	}
	l.atLeast(rest, 0)
}
