package cglp

import (
	"math"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

// The sides of a split.
const (
	up   = iota // φᵀx ≥ φ₀+1, whose share of the projection is κ
	down        // φᵀx ≤ φ₀, whose share is ν
	sides
)

// inequalities returns what each side adds to the relaxation.
func (s *Split) inequalities() [sides]*inequality {
	return [sides]*inequality{
		up:   {index: s.Index, value: s.Value, rhs: s.Floor + 1, block: noBlock},
		down: {index: s.Index, value: negated(s.Value), rhs: -s.Floor, block: noBlock},
	}
}

// chooseSplit returns a simple split that x violates, or nil if x is integral.
func (s *Separator) chooseSplit(x []float64) *Split {
	var fractional []int
	for j, integer := range s.integer {
		if integer && fractionality(x[j]) > tolerance.Integrality {
			fractional = append(fractional, j)
		}
	}
	if len(fractional) == 0 {
		return nil
	}
	var column int
	switch s.options.Rule {
	case LargestIndex:
		column = fractional[len(fractional)-1]
	case Random:
		column = fractional[s.random.IntN(len(fractional))]
	default:
		column = s.mostFractional(fractional, x)
	}
	return &Split{Index: []int32{int32(column)}, Value: []float64{1}, Floor: math.Floor(x[column])}
}

// mostFractional picks among the columns that have rested, or else among those nearest the end of their rest.
func (s *Separator) mostFractional(columns []int, x []float64) int {
	best := columns[0]
	for _, j := range columns[1:] {
		wait, bestWait := max(s.rested[j], s.call), max(s.rested[best], s.call)
		if wait < bestWait || wait == bestWait && fractionality(x[j]) > fractionality(x[best]) {
			best = j
		}
	}
	return best
}

// rest keeps MostFractional off a column for a while: another cut from it would gain little.
func (s *Separator) rest(column int32, separated bool) {
	calls := restAfterFailure
	if separated {
		calls = restAfterCut
	}
	s.rested[column] = s.call + 1 + calls
}

func fractionality(v float64) float64 {
	return math.Abs(v - math.Round(v))
}
