package cglp

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
)

// atBound is how near a bound a column must lie to count as at it.
const atBound = 1e-9

// face is the reduced space of one call: what is left once columns are fixed at global bounds. Only such fixings can
// be lifted. Its coordinates are the free columns and then the t, measured from the point in units.
type face struct {
	// point is (x̂, t̂), within the bounds.
	point []float64
	// unit is 1 for each column, and the length of a step for each t.
	unit []float64
	// coordinate maps the joint space to the face's, with -1 for a fixed column; free lists the others.
	coordinate []int32
	free       []int
	columns    int
	blocks     int
}

// faceOf fixes the columns that the node fixes (section 3.2), and for the ApproxOracle also those that the point has
// at a bound (Routine 4, lines 3 and 4).
func (s *Separator) faceOf(request *Request, node box, units []float64) *face {
	columns := len(s.lower)
	f := &face{point: slices.Concat(request.X, request.T), columns: columns, blocks: len(units)}
	f.unit = append(slices.Repeat([]float64{1}, columns), units...)
	f.coordinate = make([]int32, len(f.point))
	for j := range columns {
		x := max(s.lower[j], min(s.upper[j], f.point[j]))
		bound := s.nearestBound(j, x)
		fixed := node.lower[j] == bound && node.upper[j] == bound
		if fixed || math.Abs(x-bound) <= atBound {
			x = bound
		}
		f.point[j], f.coordinate[j] = x, -1
		if !fixed && (s.options.Exact || x != bound) {
			f.coordinate[j] = int32(len(f.free))
			f.free = append(f.free, j)
		}
	}
	for block := range units {
		f.coordinate[columns+block] = int32(len(f.free) + block)
	}
	return f
}

func (b box) nearestBound(j int, x float64) float64 {
	if x-b.lower[j] <= b.upper[j]-x {
		return b.lower[j]
	}
	return b.upper[j]
}

func (f *face) dimension() int { return len(f.free) + f.blocks }

// raised is an inequality on the face, multiplied through by a side's weight ω₀ (Proposition 2):
// Σ value[k]·ω[index[k]] + slack·ω₀ ≥ 0. It is its source times scale.
type raised struct {
	index []int32
	value []float64
	slack float64
	scale float64
	// cost is the coefficient of t, if source has exactly one.
	cost   float64
	source *inequality
	// loaded says on which sides it is a row of the DCGLP.
	loaded [sides]bool
	// bound marks a column's bound. Its multiplier is not needed, since the cut is rebuilt with the bounds.
	bound bool
}

// fixedShare keeps a row whose free coefficients are mere noise beside its fixed ones from being blown up.
const fixedShare = 1e-4

func (f *face) raise(q *inequality) raised {
	row := raised{source: q, slack: -q.rhs}
	size, largest, count := math.Abs(q.rhs), 0.0, 0
	for k, j := range q.index {
		term := q.value[k] * f.point[j]
		row.slack += term
		size += math.Abs(term)
		magnitude := math.Abs(q.value[k]) * f.unit[j]
		if f.coordinate[j] < 0 {
			magnitude *= fixedShare
		} else {
			count++
		}
		if magnitude > largest {
			largest = magnitude
		}
	}
	if math.Abs(row.slack) <= tolerance.Cancellation*size {
		row.slack = 0
	}
	row.scale = 1
	if largest > 0 {
		row.scale = 1 / largest
	}
	row.slack *= row.scale
	row.index, row.value = make([]int32, 0, count), make([]float64, 0, count)
	for k, j := range q.index {
		if f.coordinate[j] >= 0 && q.value[k] != 0 {
			value := q.value[k] * f.unit[j] * row.scale
			row.index, row.value = append(row.index, f.coordinate[j]), append(row.value, value)
			if int(j) >= f.columns {
				row.cost = value
			}
		}
	}
	return row
}

// share is one side's part of the projection, κ or ν: a point of the face multiplied by its weight.
type share struct {
	weight float64
	at     []float64
}

// violation is negative where the row is slack.
func (row *raised) violation(s *share) float64 {
	sum := row.slack * s.weight
	values := row.value[:len(row.index)]
	for k, j := range row.index {
		sum += values[k] * s.at[j]
	}
	return -sum
}
