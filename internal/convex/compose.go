package convex

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/interval"
	"github.com/sunder-opt/sunder/pkg/model"
)

// A convex function of several arguments stays convex when each argument is affine, or is convex where the function
// rises with it, or is concave where the function falls with it. The columns' bounds say where an argument lies.

func single(a atom) form {
	a.by = interval.Point(1)
	return form{atoms: []atom{a}}
}

// argument refuses e unless sign × f is convex.
func (a *analyst) argument(e *model.Expression, f form, sign float64) {
	if wrong := f.against(sign); wrong != nil {
		a.refuse(e, "cannot be shown convex or concave, because %q inside it curves the wrong way", a.text(wrong.source))
	}
}

// magnitude returns f or −f, whichever a function that rises with |f| can take: an affine form, or a convex one that
// is never negative.
func (a *analyst) magnitude(e *model.Expression, f form) form {
	switch values := a.values(f); {
	case values.Hi <= 0:
		f = f.scaled(-1)
	case values.Lo < 0 && !f.isAffine():
		a.refuse(e, "cannot be shown convex, because its argument is nonlinear and its variables' bounds let it "+
			"change sign; if only its positive part counts, write max(0, ...)")
	}
	a.argument(e, f, 1)
	return f
}

// apply returns g(f) for a convex scalar function, whose domain becomes a constraint.
func (a *analyst) apply(e *model.Expression, g scalar, f form) form {
	values := a.values(f)
	if f.isConstant() {
		if values.Lo < 0 && g.hasEdge() {
			return constantForm(interval.Whole())
		}
		return constantForm(g.over(values))
	}
	switch {
	case g.family == exponential:
		a.argument(e, f, 1)
	case g.hasEdge():
		a.argument(e, f, -1)
	}
	guarded := g.hasEdge() && (values.Lo < 0 || values.Hi <= 0)
	if g.family == negativeLog && values.Lo <= 0 { // big-Ms need a finite range
		values = values.Max(interval.Point(nearestPole * min(1, math.Abs(values.Hi))))
	}
	return single(atom{kind: scalarOf, scalar: g, args: []form{f}, values: g.over(values), guarded: guarded, source: e})
}

func (a *analyst) exp(e *model.Expression, f form) form {
	return a.apply(e, scalar{family: exponential}, f)
}

func (a *analyst) log(e *model.Expression, f form) form {
	if f.isAffine() || len(f.terms) > 0 || f.constant.Lo < 0 || slices.ContainsFunc(f.atoms, func(t atom) bool {
		return t.kind != scalarOf || t.scalar.family != exponential || t.by.Lo < 0
	}) {
		return a.apply(e, scalar{family: negativeLog}, f).scaled(-1)
	}
	var args []form
	for _, t := range f.atoms {
		args = append(args, t.args[0].plus(1, constantForm(t.by.Log())))
	}
	if f.constant.Hi > 0 {
		args = append(args, constantForm(f.constant.Log()))
	}
	if len(args) == 1 {
		return args[0]
	}
	top := a.values(args[0])
	for _, arg := range args {
		top = top.Max(a.values(arg))
	}
	values := a.values(f).Log()
	if !values.Finite() { // the exponentials may have overflowed
		values = span{Lo: top.Lo, Hi: top.Hi + math.Log(float64(len(args)))}
	}
	return single(atom{kind: softMaximum, args: args, values: values, source: e})
}

func (a *analyst) power(e *model.Expression, f form, p float64) form {
	values, whole, even := a.values(f), p == math.Trunc(p), math.Mod(p, 2) == 0
	g := scalar{power, p}
	switch {
	case p == 0:
		return constantForm(interval.Point(1))
	case p == 1:
		return f
	case f.isConstant() && (whole || values.Lo >= 0):
		return constantForm(values.Pow(p))
	case f.isConstant():
		return constantForm(interval.Whole())
	case p > 0 && even:
		return a.apply(e, g, a.magnitude(e, f))
	case whole && values.Lo < 0 && values.Hi <= 0:
		return a.power(e, f.scaled(-1), p).scaled(math.Pow(-1, p))
	case values.Lo < 0 && (whole || p > 1 && !f.isAffine()):
		return a.refuse(e, "is not convex where its variables' bounds let its base or divisor change sign; "+
			"bound them, or use a new variable that is at least 0 and equals it")
	case p > 1:
		a.argument(e, f, 1)
		result := a.apply(e, g, f)
		result.atoms[0].guarded, result.atoms[0].values = values.Lo < 0, values.Pow(p)
		return result
	case p < 0:
		return a.apply(e, g, f)
	}
	if p >= 0.5 && f.against(-1) != nil {
		if roots, found := a.roots(f); found {
			return a.power(e, a.norm(e, interval.Point(2), roots), 2*p)
		}
	}
	return a.apply(e, g, f).scaled(-1)
}

func (a *analyst) greatest(e *model.Expression, args []form) form {
	values := a.values(args[0])
	for _, f := range args {
		values = values.Max(a.values(f))
	}
	if len(args) == 1 {
		return args[0]
	}
	if !slices.ContainsFunc(args, func(f form) bool { return !f.isConstant() }) {
		return constantForm(values)
	}
	for _, f := range args {
		a.argument(e, f, 1)
	}
	return single(atom{kind: greatestOf, args: args, values: values, source: e})
}

func (a *analyst) abs(e *model.Expression, f form) form {
	switch values := a.values(f); {
	case values.Lo >= 0:
		return f
	case values.Hi <= 0:
		return f.scaled(-1)
	case f.isConstant():
		return constantForm(values.Abs())
	default:
		args := []form{a.magnitude(e, f), f.scaled(-1)}
		return single(atom{kind: greatestOf, args: args, values: values.Abs(), source: e})
	}
}

func (a *analyst) norm(e *model.Expression, p span, args []form) form {
	args = slices.DeleteFunc(args, func(f form) bool { return f.isConstant() && f.constant.Is(0) })
	entries := make([]span, len(args))
	for k, f := range args {
		entries[k] = a.values(f)
	}
	values := interval.Norm(p, entries)
	switch {
	case !slices.ContainsFunc(args, func(f form) bool { return !f.isConstant() }):
		return constantForm(values)
	case len(args) == 1 || p.Is(1):
		var sum form
		for _, f := range args {
			sum.add(interval.Point(1), a.abs(e, f))
		}
		sum.merge()
		return sum
	}
	for k, f := range args {
		args[k] = a.magnitude(e, f)
	}
	if !math.IsInf(p.Lo, 1) {
		return single(atom{kind: normOf, scalar: scalar{power, p.Lo}, args: args, values: values, source: e})
	}
	for _, f := range args {
		if a.values(f).Lo < 0 {
			args = append(args, f.scaled(-1))
		}
	}
	return single(atom{kind: greatestOf, args: args, values: values, source: e})
}
