package cglp

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// What an inequality has in place of a block when it has no t, or several.
const (
	noBlock    = -1
	manyBlocks = -2
)

// inequality is Σ value[k]·z[index[k]] ≥ rhs over the joint space. No t has a negative coefficient, so that raising a t
// never violates it.
type inequality struct {
	index []int32
	value []float64
	rhs   float64
	block int
	// used is the last call whose DCGLP had a use for it.
	used int
}

// appendInequalities appends one inequality for each finite side of row, unless that side bounds a t from above.
func appendInequalities(to []*inequality, row *Row, columns int) []*inequality {
	if !math.IsInf(row.Lower, 0) {
		if q := newInequality(row.Index, row.Value, row.Lower, columns); q != nil {
			to = append(to, q)
		}
	}
	if !math.IsInf(row.Upper, 0) {
		if q := newInequality(row.Index, negated(row.Value), -row.Upper, columns); q != nil {
			to = append(to, q)
		}
	}
	return to
}

// newInequality keeps the slices. It returns nil if a t has a negative coefficient.
func newInequality(index []int32, value []float64, rhs float64, columns int) *inequality {
	q := &inequality{index: index, value: value, rhs: rhs, block: noBlock}
	for k, j := range index {
		switch {
		case int(j) < columns || value[k] == 0:
		case value[k] < 0:
			return nil
		case q.block == noBlock:
			q.block = int(j) - columns
		default:
			q.block = manyBlocks
		}
	}
	return q
}

// bendersInequality copies an oracle's cut.
func bendersInequality(cut *oracle.Cut, columns int) *inequality {
	q := &inequality{rhs: cut.Constant, block: noBlock}
	q.index = append(make([]int32, 0, len(cut.Index)+1), cut.Index...)
	q.value = negated(cut.Slope)
	if !cut.Feasibility {
		q.block = cut.Block
		q.index = append(q.index, int32(columns+cut.Block))
		q.value = append(q.value, 1)
	}
	return q
}

// negated leaves room for one more value.
func negated(values []float64) []float64 {
	result := make([]float64, len(values), len(values)+1)
	for k, v := range values {
		result[k] = -v
	}
	return result
}

// fingerprint is equal for equal inequalities, whatever the order of their terms. A collision only leaves a row out.
func (q *inequality) fingerprint() uint64 {
	sum := scramble(math.Float64bits(q.rhs))
	for k, j := range q.index {
		sum += scramble(math.Float64bits(q.value[k]) + uint64(j+1)*0x9e3779b97f4a7c15)
	}
	return sum
}

func scramble(bits uint64) uint64 {
	bits = (bits ^ bits>>32) * 0xbf58476d1ce4e5b9
	return bits ^ bits>>29
}

func (r *Row) clone() *Row {
	return &Row{Index: slices.Clone(r.Index), Value: slices.Clone(r.Value), Lower: r.Lower, Upper: r.Upper}
}
