package dense

import "math"

// singular is the share of its row's first size below which a pivot is taken for zero.
const singular = 1e-12

// Invert replaces a square matrix by its inverse, by Gauss–Jordan elimination with the largest pivot of each row. It
// reports false, and leaves rubbish, if the matrix is singular.
func (m *Matrix) Invert() bool {
	n := m.rows
	work, swaps := make([]float64, 3*n), make([]int, n)
	multipliers, pivotRow, sizes := work[:n], work[n:2*n], work[2*n:]
	for i := range n {
		_, sizes[i] = largest(m.Row(i), 0)
	}
	for k := range n {
		row := m.Row(k)
		column, size := largest(row, k)
		if !(size > singular*sizes[k]) {
			return false
		}
		swaps[k] = column
		for i := range n {
			other := m.Row(i)
			multipliers[i], other[column], other[k] = -other[column], other[k], 0
		}
		scale := -1 / multipliers[k]
		row[k], multipliers[k] = 1, 0
		for j := range row {
			row[j] *= scale
		}
		copy(pivotRow, row)
		m.RankOne(multipliers, pivotRow)
	}
	for k := n - 1; k >= 0; k-- {
		if swaps[k] != k {
			copy(pivotRow, m.Row(k))
			copy(m.Row(k), m.Row(swaps[k]))
			copy(m.Row(swaps[k]), pivotRow)
		}
	}
	return true
}

func largest(values []float64, from int) (index int, size float64) {
	index = from
	for j := from; j < len(values); j++ {
		if magnitude := math.Abs(values[j]); magnitude > size {
			index, size = j, magnitude
		}
	}
	return index, size
}
