package decompose

import "slices"

// walk lists the combinations of a family's outcomes in reflected Gray order, with the first factor the slowest, so
// that neighbours differ in one factor.
type walk struct {
	factors []Factor
	outcome []int     // among those held
	step    []int     // the way each factor is moving: 1 or -1
	product []float64 // product[k] is the scale times the probabilities of the first k factors
}

func newWalk(f *Family) walk {
	n := len(f.Factors)
	w := walk{factors: f.Factors, outcome: make([]int, n), step: make([]int, n), product: make([]float64, n+1)}
	w.product[0] = f.Scale
	return w
}

func (w *walk) seek(index int64) {
	for k := len(w.factors) - 1; k > 0; k-- {
		size := int64(len(w.factors[k].Probability))
		w.outcome[k], w.step[k] = int(index%size), 1
		if index /= size; index%2 == 1 {
			w.outcome[k], w.step[k] = int(size)-1-w.outcome[k], -1
		}
	}
	if len(w.factors) > 0 {
		w.outcome[0], w.step[0] = int(index)-w.factors[0].Skipped, 1
	}
	w.multiplyFrom(0)
}

// advance moves to the next combination, which must be held, and returns the factor that changed.
func (w *walk) advance() int {
	k := len(w.factors) - 1
	for uint(w.outcome[k]+w.step[k]) >= uint(len(w.factors[k].Probability)) {
		w.step[k] = -w.step[k]
		k--
	}
	w.outcome[k] += w.step[k]
	w.multiplyFrom(k)
	return k
}

func (w *walk) multiplyFrom(first int) {
	for k := first; k < len(w.factors); k++ {
		w.product[k+1] = w.product[k] * w.factors[k].Probability[w.outcome[k]]
	}
}

func (w *walk) probability() float64 { return w.product[len(w.factors)] }

// Cursor holds the numbers of one subproblem of a family at a time. Moving it costs only the slots that differ, and a
// move to the next index is the cheapest.
type Cursor struct {
	// Slots has the current subproblem's numbers, which Numbers views. Both are for reading only.
	Slots []float64
	Numbers
	core    []float64
	walk    walk
	applied []int // the outcome of each factor that Slots reflects
	index   int64
}

// NewCursor returns a cursor at the family's first subproblem.
func NewCursor(f *Family) *Cursor {
	c := &Cursor{Slots: f.Core, core: f.Core, walk: newWalk(f), applied: make([]int, len(f.Factors)), index: f.Begin}
	if len(f.Factors) > 0 {
		c.Slots = slices.Clone(f.Core)
	}
	c.Numbers = f.Layout().View(c.Slots)
	c.walk.seek(f.Begin)
	for k := range f.Factors {
		c.apply(k)
	}
	return c
}

// Move goes to a subproblem that the family holds.
func (c *Cursor) Move(index int64) {
	switch index {
	case c.index:
	case c.index + 1:
		c.apply(c.walk.advance())
	default:
		c.walk.seek(index)
		for k, outcome := range c.walk.outcome {
			if outcome != c.applied[k] {
				c.apply(k)
			}
		}
	}
	c.index = index
}

// Index returns the current subproblem's index.
func (c *Cursor) Index() int64 { return c.index }

// Probability returns the current subproblem's probability.
func (c *Cursor) Probability() float64 { return c.walk.probability() }

func (c *Cursor) apply(k int) {
	factor := &c.walk.factors[k]
	slots, _ := factor.Outcome(c.applied[k])
	for _, slot := range slots {
		c.Slots[slot] = c.core[slot]
	}
	c.applied[k] = c.walk.outcome[k]
	slots, values := factor.Outcome(c.applied[k])
	for e, slot := range slots {
		c.Slots[slot] = values[e]
	}
}
