package worst

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/convex/interval"
)

// jet encloses a value and its derivatives by the free indices. The Hessian is by rows. At a kink the gradient holds
// every one-sided one, and the Hessian is not finite.
type jet struct {
	value             span
	gradient, hessian []span
}

// add adds a multiple of another jet.
func (j *jet) add(by span, other *jet) {
	j.value = j.value.Add(other.value.Mul(by))
	accumulate(j.gradient, by, other.gradient)
	accumulate(j.hessian, by, other.hessian)
}

func accumulate(sum []span, by span, other []span) {
	for i := range sum {
		if !other[i].Is(0) {
			sum[i] = sum[i].Add(other[i].Mul(by))
		}
	}
}

func (j *jet) reset(value span) {
	j.value = value
	clear(j.gradient)
	clear(j.hessian)
}

// evaluator differentiates a formula forwards. What it returns lasts until its next use, and may be changed.
type evaluator struct {
	*Formula
	order []int
	free  []int
	jets  []jet // by node, then the root's
}

// evaluator makes one that finds gradients by the free indices.
func (f *Formula) evaluator(free []int) *evaluator { return f.differentiator(free, 0) }

// curvatures makes an evaluator that finds Hessians too.
func (f *Formula) curvatures(free []int) *evaluator {
	return f.differentiator(free, len(free)*len(free))
}

func (f *Formula) differentiator(free []int, square int) *evaluator {
	e := &evaluator{Formula: f, order: f.used(), free: free, jets: make([]jet, len(f.nodes)+1)}
	n := len(free)
	store := make([]span, (len(e.order)+1)*(n+square))
	for _, k := range append(e.order, len(f.nodes)) {
		e.jets[k].gradient, e.jets[k].hessian, store = store[:n], store[n:n+square], store[n+square:]
	}
	return e
}

func (e *evaluator) over(box []span) *jet {
	for _, k := range e.order {
		switch n, out := &e.nodes[k], &e.jets[k]; n.operator {
		case index:
			out.value = box[k]
			if i := slices.Index(e.free, k); i >= 0 {
				out.gradient[i] = interval.Point(1)
			}
		case linear:
			e.combine(out, n.sum)
		case product:
			out.multiply(&e.jets[n.a], &e.jets[n.b])
		case greater:
			out.choose(&e.jets[n.a], &e.jets[n.b])
		default:
			out.chain(n, &e.jets[n.a])
		}
	}
	root := &e.jets[len(e.nodes)]
	e.combine(root, e.root)
	return root
}

func (e *evaluator) combine(out *jet, s combination) {
	out.reset(interval.Point(s.constant))
	for _, t := range s.terms {
		out.add(interval.Point(t.by), &e.jets[t.node])
	}
}

func (j *jet) multiply(a, b *jet) {
	j.reset(span{})
	j.add(a.value, b)
	j.add(b.value, a)
	j.value = a.value.Mul(b.value)
	for n, i := len(j.gradient), 0; i*n < len(j.hessian); i++ {
		accumulate(j.hessian[i*n:(i+1)*n], a.gradient[i], b.gradient)
		accumulate(j.hessian[i*n:(i+1)*n], b.gradient[i], a.gradient)
	}
}

func (j *jet) choose(a, b *jet) {
	if a.value.Lo < b.value.Hi {
		a, b = b, a
	}
	j.value = a.value.Max(b.value)
	copy(j.gradient, a.gradient)
	copy(j.hessian, a.hessian)
	if a.value.Lo >= b.value.Hi {
		return
	}
	for i, slope := range b.gradient {
		j.gradient[i] = j.gradient[i].Hull(slope)
	}
	for k := range j.hessian {
		j.hessian[k] = interval.Whole()
	}
}

func (j *jet) chain(n *node, a *jet) {
	value, first, second := n.derivatives(a.value, len(j.gradient) > 0)
	j.reset(value)
	accumulate(j.gradient, first, a.gradient)
	accumulate(j.hessian, first, a.hessian)
	for size, i := len(j.gradient), 0; i*size < len(j.hessian); i++ {
		if slope := a.gradient[i]; !slope.Is(0) {
			row := j.hessian[i*size : (i+1)*size]
			diagonal := row[i].Add(slope.Pow(2).Mul(second))
			accumulate(row, slope.Mul(second), a.gradient)
			row[i] = diagonal
		}
	}
}

// derivatives encloses a function of one operand and, if wanted, its first two derivatives.
func (n *node) derivatives(u span, wanted bool) (value, first, second span) {
	switch n.operator {
	case exp:
		value = u.Exp()
		return value, value, value
	case abs:
		if u.Lo < 0 && u.Hi > 0 {
			return u.Abs(), span{Lo: -1, Hi: 1}, interval.Whole()
		}
		return u.Abs(), interval.Point(math.Copysign(1, u.Mid())), span{}
	case sin:
		if value = u.Sin(); wanted {
			first = u.Cos()
		}
		return value, first, value.Neg()
	case cos:
		if value = u.Cos(); wanted {
			first = u.Sin().Neg()
		}
		return value, first, value.Neg()
	case log:
		first = u.Max(span{}).Inverse()
		return u.Log(), first, first.Pow(2).Neg()
	}
	p := n.p
	if value = u.Pow(p); !wanted {
		return value, first, second
	}
	first, second = u.Pow(p-1).Scale(p), u.Pow(p-2).Scale(p*(p-1))
	switch {
	case u.Lo >= 0:
	case p != math.Trunc(p): // flat beyond the edge
		first, second = first.Hull(span{}), interval.Whole()
	case p < 0 && u.Hi > 0:
		first, second = interval.Whole(), interval.Whole()
	}
	return value, first, second
}
