package recourse

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// affine is a sum of affine functions of x, in the making. Its work is in proportion to the slopes that are touched.
type affine struct {
	constant float64
	terms    []term
	touched  []int32
}

// term is a slope, with the total magnitude of its addends.
type term struct{ slope, size float64 }

func (a *affine) fit(columns int) {
	if len(a.terms) != columns {
		a.terms = make([]term, columns)
	}
}

func (a *affine) reset() {
	for _, j := range a.touched {
		a.terms[j] = term{}
	}
	a.constant, a.touched = 0, a.touched[:0]
}

func (a *affine) addSlope(column int32, slope float64) {
	if slope == 0 {
		return
	}
	t := &a.terms[column]
	if t.size == 0 {
		a.touched = append(a.touched, column)
	}
	t.slope += slope
	t.size += math.Abs(slope)
}

func (a *affine) addCut(cut *oracle.Cut) {
	a.constant += cut.Constant
	for k, j := range cut.Index {
		a.addSlope(j, cut.Slope[k])
	}
}

// write puts a multiple of the sum in cut, whose slices it reuses. Slopes that are only rounding noise are dropped.
func (a *affine) write(cut *oracle.Cut, scale float64) {
	a.sortTouched()
	cut.Constant, cut.Index, cut.Slope = scale*a.constant, cut.Index[:0], cut.Slope[:0]
	for _, j := range a.touched {
		if t := a.terms[j]; math.Abs(t.slope) > tolerance.Cancellation*t.size {
			cut.Index, cut.Slope = append(cut.Index, j), append(cut.Slope, scale*t.slope)
		}
	}
}

func (a *affine) sortTouched() {
	if 16*len(a.touched) < len(a.terms) {
		slices.Sort(a.touched)
		return
	}
	a.touched = a.touched[:0]
	for j := range a.terms {
		if a.terms[j].size != 0 {
			a.touched = append(a.touched, int32(j))
		}
	}
}

// cutList is the cuts of one answer, whose slices are carved from a few large ones.
type cutList struct {
	cuts     []oracle.Cut
	expected int // blocks asked about
	index    []int32
	slope    []float64
}

// add appends a multiple of sum as a block's optimality cut.
func (l *cutList) add(block int, sum *affine, scale float64) *oracle.Cut {
	size := len(sum.touched)
	if len(l.index) < size {
		room := size * min(l.expected, 4+len(l.cuts), 256)
		l.index, l.slope = make([]int32, room), make([]float64, room)
	}
	l.cuts = append(l.cuts, oracle.Cut{Block: block, Index: l.index[:size:size], Slope: l.slope[:size:size]})
	l.index, l.slope = l.index[size:], l.slope[size:]
	cut := &l.cuts[len(l.cuts)-1]
	sum.write(cut, scale)
	return cut
}
