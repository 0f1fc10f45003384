package dense

/*
#cgo CFLAGS: -O3 -fopenmp-simd
#cgo noescape dense_combine
#cgo nocallback dense_combine
#cgo noescape dense_combine_twice
#cgo nocallback dense_combine_twice
#cgo noescape dense_dots
#cgo nocallback dense_dots
#cgo noescape dense_rank_one
#cgo nocallback dense_rank_one
#include "dense.h"
*/
import "C"

import "unsafe"

// lane is the number of values in a cache line. Rows start on lines, and an odd number of them apart so that a column
// does not crowd one set of the cache.
const lane = 8

// Matrix is a row-major matrix that can grow and shrink in place. The zero value is empty.
type Matrix struct {
	data                  []float64
	stride, rows, columns int
}

// Rows returns the number of rows.
func (m *Matrix) Rows() int { return m.rows }

// Row returns a view of a row, which lasts until the matrix is resized.
func (m *Matrix) Row(i int) []float64 { return m.data[i*m.stride:][:m.columns] }

// Resize keeps the entries that both shapes have. New entries hold anything.
func (m *Matrix) Resize(rows, columns int) {
	if columns > m.stride || rows*m.stride > len(m.data) {
		stride := m.stride
		if columns > stride {
			stride = (columns+columns/4)/(2*lane)*(2*lane) + 3*lane
		}
		room := rows
		if m.rows > 0 && rows > m.rows {
			room += rows/4 + lane
		}
		data := make([]float64, max(room, m.rows)*stride+lane)
		data = data[-uintptr(unsafe.Pointer(&data[0]))/8%lane:]
		for i := range m.rows {
			copy(data[i*stride:], m.Row(i))
		}
		m.data, m.stride = data, stride
	}
	m.rows, m.columns = rows, columns
}

// CopyFrom makes m equal to another matrix.
func (m *Matrix) CopyFrom(from *Matrix) {
	m.Resize(from.rows, from.columns)
	for i := range m.rows {
		copy(m.Row(i), from.Row(i))
	}
}

// RemoveRow moves the last row into the place of row i.
func (m *Matrix) RemoveRow(i int) {
	copy(m.Row(i), m.Row(m.rows-1))
	m.rows--
}

// RemoveColumn moves the last column into the place of column j.
func (m *Matrix) RemoveColumn(j int) {
	m.columns--
	for i := range m.rows {
		m.data[i*m.stride+j] = m.data[i*m.stride+m.columns]
	}
}

func (m *Matrix) empty() bool { return m.rows == 0 || m.columns == 0 }

// first returns the address of values, which must have the given length.
func first(values []float64, length int) *C.double {
	return (*C.double)(&values[:length:len(values)][0])
}

// Combine adds Σ u[i]·row i to out.
func (m *Matrix) Combine(u, out []float64) {
	if !m.empty() {
		C.dense_combine(first(m.data, 1), C.size_t(m.stride), C.int(m.rows), first(u, m.rows),
			C.int(m.columns), first(out, m.columns))
	}
}

// CombineTwice adds Σ u[k]·row which[k] to outU, and the same with v to outV, in one pass. Nil stands for all rows.
func (m *Matrix) CombineTwice(which []int32, u, v, outU, outV []float64) {
	count := m.rows
	if which != nil {
		count = len(which)
	}
	if !m.empty() && count > 0 {
		C.dense_combine_twice(first(m.data, 1), C.size_t(m.stride), C.int(count), (*C.int32_t)(unsafe.SliceData(which)),
			first(u, count), first(v, count), C.int(m.columns), first(outU, m.columns), first(outV, m.columns))
	}
}

// Dots sets out[i] to the product of row i and v.
func (m *Matrix) Dots(v, out []float64) {
	if m.empty() {
		clear(out[:m.rows])
		return
	}
	C.dense_dots(first(m.data, 1), C.size_t(m.stride), C.int(m.rows), first(v, m.columns), C.int(m.columns),
		first(out, m.rows))
}

// RankOne adds u[i]·v to each row i. v is no row of m.
func (m *Matrix) RankOne(u, v []float64) {
	if !m.empty() {
		C.dense_rank_one(first(m.data, 1), C.size_t(m.stride), C.int(m.rows), first(u, m.rows),
			first(v, m.columns), C.int(m.columns))
	}
}
