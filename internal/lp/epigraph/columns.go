package epigraph

import "github.com/sunder-opt/sunder/internal/lp/dense"

const (
	// denseShare is the share of nonzeros from which a vectorised pass over whole columns beats a sparse one. The
	// columns turn sparse again at half of it.
	denseShare = 0.1
	// mostDenseEntries bounds the memory of dense columns.
	mostDenseEntries = 1 << 25
)

// columns holds the rows' terms in x by column, dense or sparse.
type columns struct {
	isDense  bool
	dense    dense.Matrix // a row for each column
	sparse   [][]entry
	nonzeros int
}

type entry struct {
	row   int32
	value float64
}

func newColumns(n int) columns { return columns{sparse: make([][]entry, n)} }

// add takes in rows[from:]. It is given all rows, in case the other form suits them better.
func (c *columns) add(rows []constraint, from int) {
	for i := from; i < len(rows); i++ {
		c.nonzeros += len(rows[i].index)
	}
	entries, threshold := len(rows)*len(c.sparse), denseShare
	if c.isDense {
		threshold /= 2
	}
	if isDense := float64(c.nonzeros) > threshold*float64(entries) && entries <= mostDenseEntries; isDense != c.isDense {
		c.isDense, from = isDense, 0
	}
	c.write(rows, from)
}

func (c *columns) write(rows []constraint, from int) {
	if c.isDense {
		c.dense.Resize(len(c.sparse), len(rows))
	}
	for j := range c.sparse {
		if c.isDense {
			clear(c.dense.Row(j)[from:])
		} else if from == 0 {
			c.sparse[j] = c.sparse[j][:0]
		}
	}
	for i := from; i < len(rows); i++ {
		for k, j := range rows[i].index {
			if c.isDense {
				c.dense.Row(int(j))[i] = rows[i].value[k]
			} else {
				c.sparse[j] = append(c.sparse[j], entry{int32(i), rows[i].value[k]})
			}
		}
	}
}

// remove drops the rows that were at the ascending places. It is given the rows that are left.
func (c *columns) remove(rows []constraint, places []int) {
	c.nonzeros = 0
	for i := range rows {
		c.nonzeros += len(rows[i].index)
	}
	if len(places) > 0 && c.isDense {
		c.write(rows, places[0])
	} else if len(places) > 0 {
		c.write(rows, 0)
	}
}

// multiply adds Σ u[k]·column which[k] to outU, and the same with v to outV.
func (c *columns) multiply(which []int32, u, v, outU, outV []float64) {
	if c.isDense && len(which) > 0 {
		c.dense.CombineTwice(which, u, v, outU, outV)
		return
	}
	for k, j := range which {
		if a, b := u[k], v[k]; a != 0 || b != 0 {
			for _, e := range c.sparse[j] {
				outU[e.row] += a * e.value
				outV[e.row] += b * e.value
			}
		}
	}
}
