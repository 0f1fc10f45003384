package group

import (
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Affine sums multiples of cuts. The zero value is an empty sum.
type Affine struct {
	constant float64
	// size has the largest term of each slope, and is positive for the columns in used.
	slope, size []float64
	used        []int32
}

// Add adds a multiple of a cut.
func (a *Affine) Add(c *oracle.Cut, multiple float64) {
	a.constant += multiple * c.Constant
	for k, j := range c.Index {
		a.AddTerm(j, multiple*c.Slope[k])
	}
}

// AddTerm adds to one slope.
func (a *Affine) AddTerm(column int32, slope float64) {
	if slope == 0 {
		return
	}
	for int(column) >= len(a.slope) {
		a.slope, a.size = append(a.slope, 0), append(a.size, 0)
	}
	if a.size[column] == 0 {
		a.used = append(a.used, column)
	}
	a.slope[column] += slope
	if size := math.Abs(slope); size > a.size[column] {
		a.size[column] = size
	}
}

// Take returns the sum as a block's cut, without the slopes that are rounding noise, and starts afresh.
func (a *Affine) Take(block int) oracle.Cut {
	slices.Sort(a.used)
	c := oracle.Cut{
		Block: block, Constant: a.constant, Index: make([]int32, 0, len(a.used)), Slope: make([]float64, 0, len(a.used)),
	}
	for _, j := range a.used {
		if math.Abs(a.slope[j]) > tolerance.Cancellation*a.size[j] {
			c.Index, c.Slope = append(c.Index, j), append(c.Slope, a.slope[j])
		}
		a.slope[j], a.size[j] = 0, 0
	}
	a.constant, a.used = 0, a.used[:0]
	return c
}
