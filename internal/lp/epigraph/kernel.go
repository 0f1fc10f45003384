package epigraph

// Let G be the inverse of the matrix of binding constraints. The kernel's inverse is the part of G in the kernel's rows
// and columns, since that is the inverse of the Schur complement left by the keys and the binding bounds of x. So a
// pivot is G's rank-one update on that part, and choosing a key only deletes a row and a column of it.

import (
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/dense"
)

// kernel is the factorization of a basis.
type kernel struct {
	// key is the binding constraint that eliminates each t, or -1 where the t is a column of the kernel.
	key []int32
	// kernelRows are the other binding constraints, but for the bounds of x. kernelColumns are the basic x and the t
	// without a key.
	kernelRows, kernelColumns []int32
	// reduced has each kernel row's terms in all x, after the keyed t are eliminated.
	reduced dense.Matrix
	// inverse has for each kernel row the move of the kernel's columns that raises that row alone by 1.
	inverse dense.Matrix
	updates int
}

func (k *kernel) copyFrom(from *kernel) {
	k.key = append(k.key[:0], from.key...)
	k.kernelRows = append(k.kernelRows[:0], from.kernelRows...)
	k.kernelColumns = append(k.kernelColumns[:0], from.kernelColumns...)
	k.reduced.CopyFrom(&from.reduced)
	k.inverse.CopyFrom(&from.inverse)
	k.updates = from.updates
}

// factorize builds the kernel from the states, and reports whether they are a basis of a size that suits it.
func (s *simplex) factorize() bool {
	s.factorized, s.updates = false, 0
	s.chooseKeys()
	size := len(s.kernelRows)
	if size != len(s.kernelColumns) || size > mostKernel {
		return false
	}
	s.reduced.Resize(size, s.n)
	s.inverse.Resize(size, size)
	for r, id := range s.kernelRows {
		s.reduce(id, s.reduced.Row(r))
		s.restrict(s.reduced.Row(r), &s.constraints[id], s.onColumns)
		for c := range size {
			s.inverse.Row(c)[r] = s.onColumns[c]
		}
	}
	s.factorized = s.inverse.Invert()
	return s.factorized
}

func (s *simplex) chooseKeys() {
	s.key, s.kernelRows, s.kernelColumns = s.key[:0], s.kernelRows[:0], s.kernelColumns[:0]
	for range s.blocks {
		s.key = append(s.key, -1)
	}
	for id, state := range s.state {
		switch block := s.owner[id]; {
		case id < s.n && state == lp.Basic:
			s.kernelColumns = append(s.kernelColumns, int32(id))
		case id < s.n || state == lp.Basic:
		case int(block) < s.blocks && s.key[block] < 0:
			s.key[block] = int32(id)
		default:
			s.kernelRows = append(s.kernelRows, int32(id))
		}
	}
	for block, key := range s.key {
		if key < 0 {
			s.kernelColumns = append(s.kernelColumns, int32(s.n+block))
		}
	}
}

// reduce writes a constraint's terms in x, with each keyed t replaced through its key.
func (s *simplex) reduce(id int32, into []float64) {
	clear(into)
	if int(id) < s.n {
		into[id] = 1
		return
	}
	c := &s.constraints[id]
	c.addTo(into, 1)
	for _, term := range c.costs {
		if key := s.key[term.block]; key >= 0 {
			s.constraints[key].addTo(into, -term.value/s.coefficient[key])
		}
	}
}

// restrict picks the kernel's columns from reduced terms in x and a constraint's terms in t.
func (s *simplex) restrict(reduced []float64, c *constraint, into []float64) {
	for place, column := range s.kernelColumns {
		if int(column) < s.n {
			into[place] = reduced[column]
		} else {
			into[place] = c.coefficient(column - int32(s.n))
		}
	}
}

// exchange updates the kernel for a pivot in which entering becomes binding and leaving is released. The pivot's row
// is in s.onRows and its direction in s.edge.
func (s *simplex) exchange(entering, leaving int32, pivot float64) {
	move := s.edge.kernel[:len(s.kernelColumns)]
	place := slices.Index(s.kernelRows, leaving)
	freed := int32(s.blocks)
	switch {
	case int(leaving) < s.n:
		move = append(move, 1)
		clear(s.spare)
		s.appendColumn(leaving, s.spare)
	case place < 0:
		freed = s.owner[leaving]
		move = append(move, s.edge.t[freed])
		s.dropKey(freed, entering)
	}
	for r := range s.kernelRows {
		s.onRows[r] /= -pivot
	}
	s.inverse.RankOne(s.onRows, move)
	if place >= 0 {
		s.removeRow(place)
	}
	if int(entering) < s.n {
		s.removeColumn(slices.Index(s.kernelColumns, entering))
	} else {
		s.appendRow(entering, move, pivot)
	}
	s.findKey(freed)
	s.findKey(s.owner[entering])
	s.updates++
}

func (s *simplex) appendColumn(column int32, entries []float64) {
	size := len(s.kernelColumns)
	s.kernelColumns = append(s.kernelColumns, column)
	s.inverse.Resize(len(s.kernelRows), size+1)
	for r := range s.kernelRows {
		s.inverse.Row(r)[size] = entries[r]
	}
}

func (s *simplex) appendRow(id int32, move []float64, pivot float64) {
	size := len(s.kernelRows)
	s.kernelRows = append(s.kernelRows, id)
	s.inverse.Resize(size+1, len(move))
	row := s.inverse.Row(size)
	for c, v := range move {
		row[c] = v / pivot
	}
	s.reduced.Resize(size+1, s.n)
	s.reduce(id, s.reduced.Row(size))
}

func (s *simplex) removeRow(place int) {
	last := len(s.kernelRows) - 1
	s.kernelRows[place], s.kernelRows = s.kernelRows[last], s.kernelRows[:last]
	s.inverse.RemoveRow(place)
	s.reduced.RemoveRow(place)
}

func (s *simplex) removeColumn(place int) {
	last := len(s.kernelColumns) - 1
	s.kernelColumns[place], s.kernelColumns = s.kernelColumns[last], s.kernelColumns[:last]
	s.inverse.RemoveColumn(place)
}

// ownedRow returns the place of a kernel row that could be a block's key, or -1.
func (s *simplex) ownedRow(block int32) int {
	return slices.IndexFunc(s.kernelRows, func(id int32) bool { return s.owner[id] == block })
}

// dropKey makes a keyed t a column of the kernel. Its entries of the inverse are needed only if no new key is at hand.
func (s *simplex) dropKey(block, entering int32) {
	key := s.key[block]
	clear(s.spare)
	if s.owner[entering] != block && s.ownedRow(block) < 0 {
		clear(s.terms)
		s.constraints[key].addTo(s.terms, -1/s.coefficient[key])
		s.restrict(s.terms, &constraint{}, s.onColumns)
		s.inverse.Dots(s.onColumns, s.spare)
	}
	s.appendColumn(int32(s.n)+block, s.spare)
	s.substitute(block, 1)
	s.key[block] = -1
}

// findKey takes a t out of the kernel, if it is in it and has a binding cut of its own.
func (s *simplex) findKey(block int32) {
	if int(block) == s.blocks || s.key[block] >= 0 {
		return
	}
	if place := s.ownedRow(block); place >= 0 {
		s.key[block] = s.kernelRows[place]
		s.removeRow(place)
		s.removeColumn(slices.Index(s.kernelColumns, int32(s.n)+block))
		s.substitute(block, -1)
	}
}

// substitute eliminates a t from the reduced rows by its key (sign −1), or undoes that (sign 1).
func (s *simplex) substitute(block int32, sign float64) {
	key := s.key[block]
	for r, id := range s.kernelRows {
		if owner := s.owner[id]; owner == block || int(owner) == s.blocks {
			if v := s.constraints[id].coefficient(block); v != 0 {
				s.constraints[key].addTo(s.reduced.Row(r), sign*v/s.coefficient[key])
			}
		}
	}
}
