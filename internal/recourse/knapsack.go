package recourse

// The closed form (Fischetti, Ljubić and Sinnl). After scaling, a subproblem is
//
//	min Σ c_i y_i  subject to  Σ y_i = d  and  0 ≤ y_i ≤ u_i(x),
//
// where u_i is the least of a constant and an affine function of one first-stage column. With the items in order of
// cost, the critical item k is the first at which the capacities reach d. For any k, and either piece of each u_i,
//
//	f(x) ≥ c_k d − Σ_{i<k} (c_k − c_i) u_i(x),
//
// since it is the classical cut with the multiplier c_k on the demand; the critical item makes it tight. Where the
// capacities fall short, the feasibility cut is d − Σ u_i(x) ≤ 0.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/decompose"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// item is a column in units of the demand. Its capacity is the least of limit and base + rate × x[column].
type item struct {
	cost, limit, base, rate float64
	column                  int32
}

// capacity returns the item's capacity at x, and whether x sets it. At a tie x does, since the constant is then
// usually a redundant bound, and its cut the weaker.
func (it *item) capacity(x []float64) (capacity float64, linked bool) {
	if v := it.base + it.rate*x[it.column]; v <= it.limit {
		return v, true
	}
	return it.limit, false
}

// sack is one subproblem, sorted.
type sack struct {
	items       []item
	demand      float64
	probability float64
	// plain says that no capacity is negative unless some x is.
	plain bool
}

// closedForm prices a family of knapsacks.
type closedForm struct {
	*pricer
	form  *decompose.Knapsack
	sacks []sack // of each subproblem, if there is room
	spare sack
	// negative says whether a column that the family reads is below 0 in the query negativeFor.
	negative    bool
	negativeFor int64
}

const (
	itemBytes = 40
	sackBytes = 256 << 20
)

func newClosedForm(p *pricer, form *decompose.Knapsack) *closedForm {
	c := &closedForm{pricer: p, form: form}
	count, each := p.family.End-p.family.Begin, itemBytes*int64(p.family.Columns+1)
	// Sorting once is the point of the closed form, so a plain list of subproblems has a budget of its own.
	listed := len(p.family.Factors) <= 1 && count*each <= sackBytes
	if listed || p.reserve(count*each) {
		c.sacks = make([]sack, count)
	}
	return c
}

func (c *closedForm) price(ctx context.Context, q *query, begin, end int64, t *tally) error {
	if c.negativeFor != q.serial {
		c.negativeFor = q.serial
		c.negative = slices.ContainsFunc(c.reads, func(j int32) bool { return q.X[j] < 0 })
	}
	for index := begin; index < end && !t.settled(); index++ {
		if (index-begin+1)%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		t.step()
		s := c.sack(index)
		if (c.negative || !s.plain) && s.contradict(q.X, &c.scratch) || !s.fill(q.X, t, &c.scratch) {
			if err := c.forbid(q, index, t); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *closedForm) sack(index int64) *sack {
	s := &c.spare
	if c.sacks != nil {
		if s = &c.sacks[index-c.family.Begin]; s.items != nil {
			return s
		}
	}
	c.cursor.Move(index)
	c.sort(s)
	return s
}

// sort makes s the current subproblem.
func (c *closedForm) sort(s *sack) {
	f, data, row := c.family, c.cursor, c.form.Demand
	weights := data.W[f.W.Start[row]:f.W.Start[row+1]]
	s.demand, s.probability = data.RHS[row]*math.Copysign(1, weights[0]), data.Probability()
	if math.IsInf(data.Below[row], 0) || math.IsInf(data.Above[row], 0) {
		s.demand = max(s.demand, 0)
	}
	s.items = slices.Grow(s.items[:0], f.Columns)
	for j, link := range c.form.Link {
		unit := math.Abs(weights[j])
		it := item{cost: data.Cost[j] / unit, limit: data.Upper[j] * unit, base: math.Inf(1), column: c.reads[0]}
		if link >= 0 {
			scale, e := unit/data.W[f.W.Start[link]], f.T.Start[link]
			it.base, it.rate, it.column = scale*data.RHS[link], -scale*data.T[e], f.T.Index[e]
		}
		s.items = append(s.items, it)
	}
	for _, i := range c.form.Caps {
		e := f.W.Start[i]
		j := f.W.Index[e]
		s.items[j].limit = min(s.items[j].limit, data.RHS[i]/data.W[e]*math.Abs(weights[j]))
	}
	s.plain = s.demand >= 0
	for k := range s.items {
		it := &s.items[k]
		if it.limit >= max(s.demand, 0) {
			it.limit = math.Inf(1) // the demand implies it
		}
		s.plain = s.plain && it.limit >= 0 && it.base >= 0 && it.rate >= 0
	}
	slices.SortFunc(s.items, func(a, b item) int { return cmp.Compare(a.cost, b.cost) })
}

// contradict reports whether the demand or a capacity is negative, and then puts the proof in cut.
func (s *sack) contradict(x []float64, cut *affine) bool {
	cut.reset()
	if s.demand < -tolerance.RecourseFeasibility {
		cut.constant = 1
		return true
	}
	var worst *item
	least := 0.0
	for k := range s.items {
		it := &s.items[k]
		capacity, linked := it.capacity(x)
		size := 1.0
		if linked {
			size = max(1, math.Abs(it.base))
		}
		if capacity < min(least, -tolerance.RecourseFeasibility*size) {
			worst, least = it, capacity
		}
	}
	if worst != nil {
		worst.subtract(cut, x, 1)
	}
	return worst != nil
}

// subtract takes a multiple of the piece of the capacity that holds at x from cut.
func (it *item) subtract(cut *affine, x []float64, scale float64) {
	if _, linked := it.capacity(x); linked {
		cut.constant -= scale * it.base
		cut.addSlope(it.column, -scale*it.rate)
	} else {
		cut.constant -= scale * it.limit
	}
}

// fill adds the subproblem to t. If the capacities fall short it puts the proof in shortfall, and returns false.
func (s *sack) fill(x []float64, t *tally, shortfall *affine) bool {
	// Stopping at the first item that all but meets the demand gives the sparser cut at a tie.
	left, enough := s.demand, tolerance.Cancellation*s.demand
	cost, critical := 0.0, -1
	for k := range s.items {
		capacity, _ := s.items[k].capacity(x)
		if capacity >= left-enough {
			critical = k
			break
		}
		left -= capacity
		cost += capacity * s.items[k].cost
	}
	if critical < 0 {
		if left > 2*tolerance.RecourseFeasibility*max(s.demand, 0.5) {
			shortfall.reset()
			shortfall.constant = s.demand
			for k := range s.items {
				s.items[k].subtract(shortfall, x, 1)
			}
			return false
		}
		critical = len(s.items) - 1
	}
	price := s.items[critical].cost
	cost += left * price
	t.add(sums{weight: 1, cost: cost, primal: cost, size: math.Abs(price * s.demand)}, s.probability)
	if !t.valueOnly {
		t.cut.constant += s.probability * price * s.demand
		for k := range s.items[:critical] {
			s.items[k].subtract(&t.cut, x, s.probability*(price-s.items[k].cost))
		}
	}
	return true
}
