package decompose

import (
	"math"
	"slices"
	"strings"
)

// Family is a set of subproblems that share a pattern. Each is
//
//	min Costᵀy  subject to  RHS + Below ≤ W y + T x ≤ RHS + Above  and  Lower ≤ y ≤ Upper,
//
// whose numbers are those of Core, changed by one outcome of each factor.
type Family struct {
	// Label names the family where no outcome does.
	Label   string
	Columns int
	// W is the pattern of the second-stage columns, and T that of the first-stage columns.
	W, T Pattern
	// Core holds every number, each in a slot; see [Layout].
	Core    Floats
	Factors []Factor
	// Scale multiplies every subproblem's probability. It carries the factors that do not touch the family, and the
	// identical families merged into it.
	Scale float64
	// Begin and End bound the indices of the subproblems that are held. A [Cursor] gives an index its meaning.
	Begin, End int64
}

// Pattern lists a matrix's entries by row: row i has the ascending columns Index[Start[i]:Start[i+1]].
type Pattern struct {
	Start, Index Ints
}

// Span returns the range of a row's entries.
func (p *Pattern) Span(row int) (begin, end int) { return int(p.Start[row]), int(p.Start[row+1]) }

// Length returns the number of a row's entries.
func (p *Pattern) Length(row int) int { return int(p.Start[row+1] - p.Start[row]) }

// RowOf returns the row that holds an entry.
func (p *Pattern) RowOf(entry int) int {
	after, _ := slices.BinarySearch(p.Start, int32(entry)+1)
	return after - 1
}

// Factor is a random vector of slots, which no other factor of its family changes. Outcome k puts Value[e] in Slot[e]
// for each e from Start[k] up to Start[k+1], with the slots ascending.
type Factor struct {
	// Skipped counts the outcomes before the first that is held. Only a family's first factor skips any.
	Skipped     int
	Probability Floats
	Labels      []string
	Start, Slot Ints
	Value       Floats

	// source is the problem's factor that this is a part of, and merged has the outcome that each of its own became.
	// They are set only while scenarios are traced, and do not travel.
	source int
	merged []int32
}

// Outcome returns the changes of an outcome that is held.
func (f *Factor) Outcome(k int) (slots []int32, values []float64) {
	return f.Slot[f.Start[k]:f.Start[k+1]], f.Value[f.Start[k]:f.Start[k+1]]
}

// Layout gives the first slot of each kind of number. The order is from the dearest to change in a live LP to the
// cheapest, so that sorting outcomes by their slots brings together those that share a matrix, then a feasible set.
type Layout struct {
	W, T, Lower, Upper, Below, Above, RHS, Cost, End int
}

// Numbers is a view by kind of a family's slots.
type Numbers struct {
	W, T, Lower, Upper, Below, Above, RHS, Cost []float64
}

// Rows returns the number of rows.
func (f *Family) Rows() int { return len(f.W.Start) - 1 }

// Layout returns where the family keeps each kind of number.
func (f *Family) Layout() Layout {
	l := Layout{T: len(f.W.Index)}
	l.Lower = l.T + len(f.T.Index)
	l.Upper = l.Lower + f.Columns
	l.Below = l.Upper + f.Columns
	l.Above = l.Below + f.Rows()
	l.RHS = l.Above + f.Rows()
	l.Cost = l.RHS + f.Rows()
	l.End = l.Cost + f.Columns
	return l
}

// View names the parts of slots, which it shares.
func (l Layout) View(slots []float64) Numbers {
	return Numbers{
		W: slots[l.W:l.T], T: slots[l.T:l.Lower], Lower: slots[l.Lower:l.Upper], Upper: slots[l.Upper:l.Below],
		Below: slots[l.Below:l.Above], Above: slots[l.Above:l.RHS], RHS: slots[l.RHS:l.Cost], Cost: slots[l.Cost:l.End],
	}
}

// Sides returns the least and the greatest value of a row's terms.
func (n *Numbers) Sides(row int) (lower, upper float64) {
	lower, upper = n.Below[row], n.Above[row]
	if lower >= -math.MaxFloat64 {
		lower += n.RHS[row]
	}
	if upper <= math.MaxFloat64 {
		upper += n.RHS[row]
	}
	return lower, upper
}

// RandomSlots lists, ascending, the slots that some outcome changes.
func (f *Family) RandomSlots() []int32 {
	changed := make([]bool, len(f.Core))
	var slots []int32
	for k := range f.Factors {
		for _, slot := range f.Factors[k].Slot {
			if !changed[slot] {
				changed[slot] = true
				slots = append(slots, slot)
			}
		}
	}
	slices.Sort(slots)
	return slots
}

// Source describes a subproblem in the user's terms.
func (f *Family) Source(index int64) string {
	if len(f.Factors) == 0 {
		return f.Label
	}
	walk := newWalk(f)
	walk.seek(index)
	labels := make([]string, len(f.Factors))
	for k, outcome := range walk.outcome {
		labels[k] = f.Factors[k].Labels[outcome]
	}
	if len(labels) == 1 {
		return labels[0]
	}
	return "the scenario with " + strings.Join(labels, ", ")
}

// continuesRun reports whether a subproblem of a plain list differs from the one before it only in its costs.
func (f *Family) continuesRun(index int64) bool {
	if len(f.Factors) != 1 || index == 0 {
		return false
	}
	region := func(outcome int64) ([]int32, []float64) {
		slots, values := f.Factors[0].Outcome(int(outcome))
		end, _ := slices.BinarySearch(slots, int32(f.Layout().Cost))
		return slots[:end], values[:end]
	}
	slots, values := region(index)
	slotsBefore, valuesBefore := region(index - 1)
	return slices.Equal(slots, slotsBefore) && slices.Equal(values, valuesBefore)
}

// count returns the number of subproblems held.
func (f *Family) count() int64 { return f.End - f.Begin }

// slice returns the subproblems from begin up to end, without the outcomes of the first factor that none of them takes.
func (f *Family) slice(begin, end int64) Family {
	part := *f
	part.Begin, part.End = begin, end
	if len(f.Factors) == 0 {
		return part
	}
	stride := int64(1)
	for _, factor := range f.Factors[1:] {
		stride *= int64(len(factor.Probability))
	}
	whole := &f.Factors[0]
	from, to := int(begin/stride), int((end-1)/stride)+1
	low, high := whole.Start[from], whole.Start[to]
	start := slices.Clone(whole.Start[from : to+1])
	for k := range start {
		start[k] -= low
	}
	part.Factors = slices.Clone(f.Factors)
	part.Factors[0] = Factor{
		Skipped: from, Probability: whole.Probability[from:to], Labels: whole.Labels[from:to],
		Start: start, Slot: whole.Slot[low:high], Value: whole.Value[low:high],
	}
	return part
}
