package cglp

import (
	"context"
	"math"
	"slices"
)

// relaxation is the paper's R for one call: every inequality known, of which the DCGLP holds only those that a side
// has violated.
type relaxation struct {
	separator *Separator
	face      *face
	dcglp     *dcglp
	split     [sides]*inequality
	known     []*raised
	seen      map[uint64]bool
	// anchors has an optimality cut for each block, or nil.
	anchors []*inequality
	found   []byProduct
	rounds  int

	// The last complete solve.
	shares      [sides]share
	distance    float64
	multipliers []multiplier
	proposal    []float64

	// worst has, for each side and block, the optimality cut that asks most of t.
	worst [sides][]demand
	// tied marks the blocks whose t is in a loaded row together with another.
	tied []bool
}

// demand is how much more of a side's t an optimality cut asks for.
type demand struct {
	of   *raised
	more float64
}

// newRelaxation is line 2 of Routines 1 and 2.
func (s *Separator) newRelaxation(f *face, split *Split, seeds []*inequality) (*relaxation, error) {
	d, err := s.newDCGLP(f)
	if err != nil {
		return nil, err
	}
	r := &relaxation{
		separator: s, face: f, dcglp: d, split: split.inequalities(), seen: map[uint64]bool{},
		anchors: make([]*inequality, f.blocks), proposal: make([]float64, len(f.free)), tied: make([]bool, f.blocks),
	}
	for side, q := range r.split {
		r.shares[side].at = make([]float64, f.dimension())
		r.worst[side] = make([]demand, f.blocks)
		row := f.raise(q)
		d.load(&row, side)
	}
	r.learnBounds()
	for _, q := range slices.Concat(s.rows, s.memory.benders, s.memory.accumulatedFor(split, s.options.Accumulate)) {
		r.learn(q, q.fingerprint())
	}
	for _, q := range seeds {
		if fingerprint := q.fingerprint(); !s.memory.issued[fingerprint] {
			r.learn(q, fingerprint)
		}
	}
	return r, nil
}

// learn reports whether the inequality is new.
func (r *relaxation) learn(q *inequality, fingerprint uint64) bool {
	if r.seen[fingerprint] {
		return false
	}
	r.seen[fingerprint] = true
	if q.block >= 0 && r.anchors[q.block] == nil {
		r.anchors[q.block] = q
	}
	if row := r.face.raise(q); len(row.index) > 0 || row.slack < 0 {
		r.known = append(r.known, &row)
	}
	return true
}

// learnBounds adds the bounds that the point is not at, which are rows once raised.
func (r *relaxation) learnBounds() {
	add := func(j int, sign, bound float64) {
		if finite(bound) && bound != r.face.point[j] {
			q := &inequality{index: []int32{int32(j)}, value: []float64{sign}, rhs: sign * bound, block: noBlock}
			row := r.face.raise(q)
			row.bound = true
			r.known = append(r.known, &row)
		}
	}
	for _, j := range r.face.free {
		add(j, 1, r.separator.lower[j])
		add(j, -1, r.separator.upper[j])
	}
}

// solve is line 4: it solves the DCGLP until κ and ν satisfy everything known.
func (r *relaxation) solve(ctx context.Context) error {
	for {
		solution, err := r.dcglp.solve(ctx)
		if err != nil {
			return err
		}
		before := r.distance
		r.dcglp.readShares(solution, &r.shares)
		r.dcglp.readProposal(solution, r.proposal)
		r.multipliers = r.dcglp.readMultipliers(solution, r.multipliers)
		r.distance = distanceAt(r.weight())
		if math.IsInf(r.distance, 1) {
			return nil
		}
		// Purging only after progress rules out a cycle.
		if r.distance > before*(1+leastViolation) {
			r.dcglp.purge()
		}
		if costs, others := r.loadViolated(); costs+others == 0 {
			return nil
		}
	}
}

func (r *relaxation) weight() float64 { return r.shares[up].weight + r.shares[down].weight }

// noWeight is the weight, alone or as a share of both sides', below which a side has no point.
const noWeight = 1e-9

func distanceAt(weight float64) float64 {
	switch {
	case weight < noWeight:
		return math.Inf(1)
	case weight >= farthest*(1-noWeight):
		return 0
	}
	return 1 / weight
}

// leastViolation is the violation, relative to the distance, that the LP solver can be relied on to remove.
const leastViolation = 1e-6

// allowance is the violation that is let pass: too little to move the distance by the gap, or lost in rounding.
func (r *relaxation) allowance() float64 {
	return max(leastViolation, r.separator.options.Gap/100) + noWeight*r.weight()
}

// loadViolated loads, on the side that violates it, each block's worst optimality cut and every other inequality.
func (r *relaxation) loadViolated() (costs, others int) {
	r.findDemands()
	r.balanceCosts()
	allowance := r.allowance()
	for side := range sides {
		for _, worst := range r.worst[side] {
			if worst.more > allowance && !worst.of.loaded[side] {
				r.dcglp.load(worst.of, side)
				costs++
			}
		}
		for _, q := range r.known {
			// A point even slightly outside a feasibility cut would tell nothing of its block's cost.
			limit := allowance
			if q.source.block == noBlock {
				limit = noWeight * (1 + r.weight())
			}
			if q.source.block < 0 && !q.loaded[side] && q.violation(&r.shares[side]) > limit {
				r.dcglp.load(q, side)
				others++
			}
		}
	}
	return costs, others
}

func (r *relaxation) findDemands() {
	clear(r.tied)
	for side := range sides {
		for block := range r.worst[side] {
			r.worst[side][block] = demand{more: math.Inf(-1)}
		}
	}
	for _, q := range r.known {
		switch block := q.source.block; {
		case block >= 0:
			for side := range sides {
				if more := q.violation(&r.shares[side]) / q.cost; more > r.worst[side][block].more {
					r.worst[side][block] = demand{q, more}
				}
			}
		case block == manyBlocks && (q.loaded[up] || q.loaded[down]):
			for _, coordinate := range q.index {
				if tied := int(coordinate) - len(r.face.free); tied >= 0 {
					r.tied[tied] = true
				}
			}
		}
	}
}

// balanceCosts moves cost between κ_t and ν_t, which leaves the solution optimal, until both have the same room. A
// block then needs rows only if the two sides together ask for more than there is, and most blocks never do.
func (r *relaxation) balanceCosts() {
	upShare := r.shares[up].weight / r.weight()
	for block, tied := range r.tied {
		upper, lower := &r.worst[up][block], &r.worst[down][block]
		if tied || upper.of == nil {
			continue
		}
		total := upper.more + lower.more
		move := upper.more - total*upShare
		if total > 0 {
			move = upper.more - total/2
		}
		r.shares[up].at[len(r.face.free)+block] += move
		r.shares[down].at[len(r.face.free)+block] -= move
		upper.more -= move
		lower.more += move
	}
}
