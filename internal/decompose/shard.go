package decompose

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// ShardVersion changes whenever the meaning of a [Shard] does.
const ShardVersion = 1

// Shard is a run of a plan's blocks, with all that is needed to price them. It shares memory with its plan, and is
// for reading only.
type Shard struct {
	Version int
	// First is the plan's number for the shard's first block.
	First, Blocks int
	// Columns counts the first-stage columns.
	Columns int
	// Share is the shard's part of the plan's subproblems, counted by their size.
	Share float64
	// Starts has the position of each block's first subproblem among those of the families, then their number.
	Starts   Ints
	Families []Family
}

// Validate returns an error unless the shard is whole and consistent, so that no use of it can go out of range.
func (s *Shard) Validate() error {
	if s == nil {
		return errors.New("the shard is missing")
	}
	if s.Version != ShardVersion {
		return fmt.Errorf("the shard has version %d, and this program reads version %d", s.Version, ShardVersion)
	}
	if !(s.Share >= 0 && s.Share <= 1) {
		return fmt.Errorf("the shard is damaged: its share of the plan is %g", s.Share)
	}
	count := int64(0)
	for k := range s.Families {
		if err := s.Families[k].validate(s.Columns); err != nil {
			return fmt.Errorf("family %d of the shard is damaged: %w", k, err)
		}
		count += s.Families[k].count()
	}
	if s.First < 0 || s.Columns < 0 || s.Columns > math.MaxInt32 || count > mostSubproblems ||
		len(s.Starts)-1 != s.Blocks || !spans(s.Starts, int(count)) || !ascending(s.Starts, int(count)+1) {
		return errors.New("the shard is damaged: its blocks do not match its subproblems")
	}
	return nil
}

func (f *Family) validate(firstColumns int) error {
	if f.Columns < 0 || f.Columns > len(f.Core) || len(f.W.Start) != len(f.T.Start) ||
		!f.W.valid(f.Columns) || !f.T.valid(firstColumns) || len(f.Core) != f.Layout().End {
		return errors.New("its pattern does not match its size")
	}
	layout := f.Layout()
	for slot, value := range f.Core {
		if !layout.admits(slot, value) {
			return fmt.Errorf("slot %d holds %g", slot, value)
		}
	}
	owner := make([]int, len(f.Core))
	begin, end := 0.0, 1.0
	for k := range f.Factors {
		factor := &f.Factors[k]
		if err := factor.validate(layout, owner, k+1); err != nil {
			return err
		}
		size := float64(len(factor.Probability))
		if k == 0 {
			begin, end = float64(factor.Skipped), float64(factor.Skipped)+size
		} else {
			begin, end = begin*size, end*size
		}
	}
	if !isWeight(f.Scale) || end > mostSubproblems || float64(f.Begin) < begin || f.Begin >= f.End ||
		float64(f.End) > end {
		return errors.New("its subproblems do not match its factors")
	}
	return nil
}

// validate checks the factor with the given number, from 1, and marks its slots in owner.
func (f *Factor) validate(layout Layout, owner []int, number int) error {
	size := len(f.Probability)
	changes := Pattern{Start: f.Start, Index: f.Slot}
	if size == 0 || len(f.Labels) != size || len(f.Start) != size+1 || len(f.Value) != len(f.Slot) ||
		!changes.valid(layout.End) || f.Skipped < 0 || f.Skipped > 0 && number > 1 {
		return errors.New("a factor's outcomes do not match its changes")
	}
	if slices.ContainsFunc(f.Probability, func(p float64) bool { return !isWeight(p) }) {
		return errors.New("a probability is negative or not finite")
	}
	for e, slot := range f.Slot {
		if owner[slot] != 0 && owner[slot] != number {
			return fmt.Errorf("two factors change slot %d", slot)
		}
		if !layout.admits(int(slot), f.Value[e]) {
			return fmt.Errorf("an outcome puts %g in slot %d", f.Value[e], slot)
		}
		owner[slot] = number
	}
	return nil
}

// admits reports whether a slot can hold a value: only bounds and sides may be infinite.
func (l Layout) admits(slot int, value float64) bool {
	switch {
	case slot < l.Lower || slot >= l.Cost:
		return math.Abs(value) <= math.MaxFloat64
	case slot >= l.Below && slot < l.Above:
		return value <= 0
	case slot >= l.Above && slot < l.RHS:
		return value >= 0
	default:
		return !math.IsNaN(value)
	}
}

func (p *Pattern) valid(columns int) bool {
	if !spans(p.Start, len(p.Index)) {
		return false
	}
	for row := range len(p.Start) - 1 {
		if !ascending(p.Index[p.Start[row]:p.Start[row+1]], columns) {
			return false
		}
	}
	return true
}

// spans reports whether starts divides a list of the given length into runs.
func spans(starts Ints, length int) bool {
	return len(starts) > 0 && starts[0] == 0 && int(starts[len(starts)-1]) == length && slices.IsSorted(starts)
}

// ascending reports whether list rises strictly, from at least 0 to less than limit.
func ascending(list Ints, limit int) bool {
	last := int32(-1)
	for _, v := range list {
		if v <= last || int(v) >= limit {
			return false
		}
		last = v
	}
	return true
}

func isWeight(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }
