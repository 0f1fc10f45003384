package cglp

import "slices"

// memory is what one call leaves to the next: the relaxation's Benders cuts, and the disjunctive cuts of Remark 6.
type memory struct {
	benders     []*inequality
	disjunctive []accumulated
	// issued has the fingerprint of every cut returned, to tell them among the seeds.
	issued map[uint64]bool
}

// accumulated is a disjunctive cut, with the last column of its split.
type accumulated struct {
	*inequality
	column int32
}

// accumulatedFor returns the earlier cuts that may take part in a split.
func (m *memory) accumulatedFor(split *Split, how Accumulation) []*inequality {
	var cuts []*inequality
	column := slices.Max(split.Index)
	for _, cut := range m.disjunctive {
		if how == AccumulateAll || cut.column < column {
			cuts = append(cuts, cut.inequality)
		}
	}
	return cuts
}

func (m *memory) accumulate(cut *inequality, split *Split, how Accumulation) {
	m.issued[cut.fingerprint()] = true
	if how != AccumulateNone {
		m.disjunctive = append(m.disjunctive, accumulated{cut, slices.Max(split.Index)})
	}
}

// keep adds the Benders cuts that the call's DCGLP had a use for.
func (m *memory) keep(found []*inequality, call int) {
	for _, cut := range found {
		if cut.used == call {
			m.benders = append(m.benders, cut)
		}
	}
}

// age forgets what has long been of no use. Algorithm 3 is finite only if it keeps every disjunctive cut.
func (m *memory) age(call int, how Accumulation) {
	m.benders = slices.DeleteFunc(m.benders, func(cut *inequality) bool { return call-cut.used >= bendersPatience })
	if how == AccumulateAll {
		m.disjunctive = slices.DeleteFunc(m.disjunctive, func(cut accumulated) bool {
			return call-cut.used >= disjunctivePatience
		})
	}
}
