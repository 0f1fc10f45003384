package epigraph

// The two systems of a basis. A backward solve writes a vector as a sum of the binding constraints; a forward solve
// finds the move that changes each binding constraint by a given amount, and what that does to all the others.

import "github.com/sunder-opt/sunder/internal/lp"

// multipliers has an entry for each constraint, zero but for those listed. The bounds of x are listed last.
type multipliers struct {
	of   []float64
	ids  []int32
	rows int // how many of ids are not bounds of x
}

func (m *multipliers) reset() {
	for _, id := range m.ids {
		m.of[id] = 0
	}
	m.ids = m.ids[:0]
}

func (m *multipliers) set(id int32, value float64) {
	if value != 0 {
		m.of[id], m.ids = value, append(m.ids, id)
	}
}

// backward writes the vector with the reduced terms s.terms in x and c's terms in t as a sum of binding constraints.
// It leaves the multipliers of the bounds of x to finishBackward.
func (s *simplex) backward(c *constraint, into *multipliers) {
	into.reset()
	s.restrict(s.terms, c, s.onColumns)
	s.inverse.Dots(s.onColumns, s.onRows)
	for _, term := range c.costs {
		s.onBlocks[term.block] = term.value
	}
	for r, id := range s.kernelRows {
		multiplier := s.onRows[r]
		into.set(id, multiplier)
		if block := s.owner[id]; int(block) < s.blocks {
			s.onBlocks[block] -= multiplier * s.coefficient[id]
		} else if multiplier != 0 {
			for _, term := range s.constraints[id].costs {
				s.onBlocks[term.block] -= multiplier * term.value
			}
		}
	}
	for block, rest := range s.onBlocks {
		if rest != 0 {
			if key := s.key[block]; key >= 0 {
				into.set(key, rest/s.coefficient[key])
			}
			s.onBlocks[block] = 0
		}
	}
	into.rows = len(into.ids)
}

func (s *simplex) finishBackward(into *multipliers) {
	for r := range s.kernelRows {
		s.spare[r] = -s.onRows[r]
	}
	s.reduced.Combine(s.spare, s.terms)
	for j, rest := range s.terms {
		if s.state[j] != lp.Basic {
			into.set(int32(j), rest)
		}
	}
}

// move is the data and the result of a forward solve.
type move struct {
	// wanted is the change of each binding constraint.
	wanted []float64
	// kernel, t and change are the resulting changes of the kernel's columns, of t, and of every constraint.
	kernel, t, change []float64
	// onRows and onX are work space.
	onRows, onX []float64
}

// forward solves for two moves at once, since reading the matrices is what takes the time. Of the bounds of x only the
// listed ones change, and only in a.
func (s *simplex) forward(a, b *move, bounds []int32) {
	s.kernelSides(a, bounds)
	s.kernelSides(b, nil)
	clear(a.kernel[:len(s.kernelColumns)])
	clear(b.kernel[:len(s.kernelColumns)])
	s.inverse.CombineTwice(nil, a.onRows, b.onRows, a.kernel, b.kernel)
	clear(a.change)
	clear(b.change)
	s.moving, a.onX, b.onX = s.moving[:0], a.onX[:0], b.onX[:0]
	step := func(j int32, u, v float64) {
		s.moving, a.onX, b.onX = append(s.moving, j), append(a.onX, u), append(b.onX, v)
		a.change[j], b.change[j] = u, v
	}
	for c, column := range s.kernelColumns {
		if int(column) < s.n {
			step(column, a.kernel[c], b.kernel[c])
		} else {
			a.t[int(column)-s.n], b.t[int(column)-s.n] = a.kernel[c], b.kernel[c]
		}
	}
	for _, j := range bounds {
		step(j, a.wanted[j], 0)
	}
	s.columns.multiply(s.moving, a.onX, b.onX, a.change[s.firstRow():], b.change[s.firstRow():])
	s.addCostTerms(a, b)
}

// kernelSides moves the keys' and the bounds' changes to the right-hand side of the kernel's rows.
func (s *simplex) kernelSides(m *move, bounds []int32) {
	for r, id := range s.kernelRows {
		side := m.wanted[id]
		if block := s.owner[id]; int(block) < s.blocks {
			key := s.key[block]
			side -= s.coefficient[id] * m.wanted[key] / s.coefficient[key]
		} else {
			for _, term := range s.constraints[id].costs {
				if key := s.key[term.block]; key >= 0 && m.wanted[key] != 0 {
					side -= term.value * m.wanted[key] / s.coefficient[key]
				}
			}
		}
		for _, j := range bounds {
			side -= s.reduced.Row(r)[j] * m.wanted[j]
		}
		m.onRows[r] = side
	}
}

// addCostTerms finds each keyed t from its key, and completes the constraints' changes with their terms in t.
func (s *simplex) addCostTerms(a, b *move) {
	for block, key := range s.key {
		if key >= 0 {
			scale := 1 / s.coefficient[key]
			a.t[block], b.t[block] = (a.wanted[key]-a.change[key])*scale, (b.wanted[key]-b.change[key])*scale
		}
	}
	owners := s.owner[s.n:]
	coefficients, u, v := s.coefficient[s.n:][:len(owners)], a.change[s.n:][:len(owners)], b.change[s.n:][:len(owners)]
	at, bt := a.t, b.t[:len(a.t)]
	for i, block := range owners {
		u[i] += coefficients[i] * at[block]
		v[i] += coefficients[i] * bt[block]
	}
	for _, id := range s.coupling {
		p, q := a.change[id], b.change[id]
		for _, term := range s.constraints[id].costs {
			p, q = p+term.value*at[term.block], q+term.value*bt[term.block]
		}
		a.change[id], b.change[id] = p, q
	}
}
