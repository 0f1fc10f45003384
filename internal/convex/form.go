package convex

import (
	"cmp"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/pkg/model"
)

type span = interval.Span

// form is a constant, plus multiples of columns, plus multiples of atoms. Its numbers are spans, so that one form
// stands for a semi-infinite constraint over a box of indices; elsewhere they are points.
type form struct {
	constant span
	terms    []term
	atoms    []atom
}

type term struct {
	column int32
	by     span
}

type kind uint8

const (
	scalarOf    kind = iota // a scalar function of one argument
	greatestOf              // the greatest argument
	normOf                  // the p-norm of the arguments, 1 < p < ∞
	squareOver              // the first argument squared, over the second
	softMaximum             // the logarithm of the sum of the arguments' exponentials
	productOf               // two affine arguments multiplied, until settle turns it into squares
)

// atom is a multiple of a convex function of the columns: its arguments were checked when it was made. So a settled
// form is convex if no multiple is negative.
type atom struct {
	by     span
	kind   kind
	scalar scalar // of scalarOf; normOf uses its p
	args   []form
	values span // without the multiple
	// guarded says that the argument's bounds do not keep it from being negative, so that a row must.
	guarded bool
	// mixed says that the atom is one direction of a quadratic form of several columns.
	mixed  bool
	source *model.Expression
}

func constantForm(value span) form { return form{constant: value} }

func (f *form) isAffine() bool   { return len(f.atoms) == 0 }
func (f *form) isConstant() bool { return len(f.atoms)+len(f.terms) == 0 }

func (a *atom) isSquare() bool { return a.kind == scalarOf && a.scalar == scalar{power, 2} }

// add adds a multiple of g. It leaves repeated columns for merge.
func (f *form) add(by span, g form) {
	if by.Is(0) {
		return
	}
	f.constant = f.constant.Add(g.constant.Mul(by))
	for _, t := range g.terms {
		f.terms = append(f.terms, term{t.column, t.by.Mul(by)})
	}
	for _, a := range g.atoms {
		a.by = a.by.Mul(by)
		f.atoms = append(f.atoms, a)
	}
}

func (f form) times(by span) form {
	var multiple form
	multiple.add(by, f)
	return multiple
}

func (f form) scaled(by float64) form { return f.times(interval.Point(by)) }

// plus returns f + by × g.
func (f form) plus(by float64, g form) form {
	sum := f.scaled(1)
	sum.add(interval.Point(by), g)
	sum.merge()
	return sum
}

// merge leaves one term for each column, in order, and none that is zero.
func (f *form) merge() {
	slices.SortStableFunc(f.terms, func(a, b term) int { return cmp.Compare(a.column, b.column) })
	merged := f.terms[:0]
	for _, t := range f.terms {
		if last := len(merged) - 1; last >= 0 && merged[last].column == t.column {
			merged[last].by = netSum(merged[last].by, t.by)
		} else {
			merged = append(merged, t)
		}
	}
	f.terms = slices.DeleteFunc(merged, func(t term) bool { return t.by.Is(0) })
}

// roundoff is the share of two numbers that is lost when they are computed in different ways.
const roundoff = 1e-15

// netSum adds two coefficients, of which nothing is left if they cancel but for rounding.
func netSum(a, b span) span {
	if sum := a.Add(b); !sum.Finite() || sum.Size() > roundoff*a.Size() {
		return sum
	}
	return span{}
}

// against returns the first atom that keeps sign × f from being convex, or nil. The form is settled.
func (f *form) against(sign float64) *atom {
	for k := range f.atoms {
		if f.atoms[k].by.Scale(sign).Lo < 0 {
			return &f.atoms[k]
		}
	}
	return nil
}

// values encloses a settled form within the columns' bounds.
func (f *form) values(lower, upper []float64) span {
	sum := f.constant
	for _, t := range f.terms {
		sum = sum.Add(t.by.Mul(span{Lo: lower[t.column], Hi: upper[t.column]}))
	}
	for k := range f.atoms {
		sum = sum.Add(f.atoms[k].by.Mul(f.atoms[k].values))
	}
	return sum
}

func (f *form) finite() bool {
	return f.constant.Finite() && !slices.ContainsFunc(f.terms, func(t term) bool { return !t.by.Finite() }) &&
		!slices.ContainsFunc(f.atoms, func(a atom) bool { return !a.by.Finite() })
}
