package master

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/cglp"
)

// stalledCuts is the number of disjunctive cuts in a row, for each binary column, that may leave the bound where it
// is. The method is finite in exact arithmetic only.
const stalledCuts = 200

// cuttingPlane is Algorithm 3 of Fang, Sin and Byeon: Benders cuts until the LP's optimum is in the relaxation, then a
// disjunctive cut on its last fractional column, until the optimum is whole. The integer columns are binary.
func (s *solver) cuttingPlane(ctx context.Context) error {
	splitter, err := newSplitter(s, algorithm3Options(s.options.Separator))
	if err != nil {
		return err
	}
	defer splitter.close()
	r := s.relaxation
	r.precise = false
	s.state.Nodes++
	for stalled, level := 0, s.state.Bound; stalled <= stalledCuts*len(s.integers); {
		if err := s.solveRoot(ctx); err != nil {
			return err
		}
		s.state.RootBound = min(s.state.Bound, s.state.Incumbent)
		if s.finished() {
			return nil
		}
		added, err := s.separateOptimum(ctx)
		if err != nil || s.finished() {
			return err
		}
		if added {
			continue
		}
		if added, err = splitter.splitLastFractional(ctx); err != nil || s.finished() {
			return err
		}
		if !added && r.precise {
			break
		}
		r.precise = !added
		if stalled++; s.state.Bound > level+s.slack(level)/1000 {
			stalled, level = 0, s.state.Bound
		}
	}
	return fmt.Errorf("%w: the cutting planes have stopped making progress; use --method disjunctive, which branches",
		lp.ErrNumerical)
}

// algorithm3Options defaults to the settings under which Algorithm 3 is finite.
func algorithm3Options(options cglp.Options) cglp.Options {
	options.Accumulate = cmp.Or(options.Accumulate, cglp.AccumulateLowerIndex)
	options.Stall = cmp.Or(options.Stall, -1)
	options.MaxRounds = cmp.Or(options.MaxRounds, -1)
	return options
}

// separateOptimum is the typical oracle's step. It also prices the rounded optimum, which the paper leaves to the end,
// so that a limit finds an incumbent and the gap can close early.
func (s *solver) separateOptimum(ctx context.Context) (added bool, err error) {
	priced, err := s.price(ctx, s.atOptimum(s.relaxation.x))
	if err != nil || s.addViolated(priced.cuts) > 0 {
		return true, err
	}
	x := s.rounded(s.relaxation.x)
	if slices.Equal(x, s.relaxation.x) || !s.satisfiesRows(x) {
		return false, nil
	}
	priced, err = s.price(ctx, s.atOptimum(x))
	return s.addViolated(priced.cuts) > 0, err
}

// splitLastFractional cuts the optimum off with the split on its last fractional column. Where rounding defeats that,
// it tries the earlier columns, and then all again with every binding cut in the relaxation.
func (s *splitter) splitLastFractional(ctx context.Context) (added bool, err error) {
	x := s.relaxation.x
	columns := s.fractional(nil, x)
	for _, withDisjunctive := range []bool{false, true} {
		for _, j := range slices.Backward(columns) {
			split := &cglp.Split{Index: []int32{int32(j)}, Value: []float64{1}, Floor: math.Floor(x[j])}
			added, empty, err := s.separate(ctx, split, s.seeds(withDisjunctive))
			if empty {
				s.prove(math.Inf(1))
			}
			if added || empty || err != nil {
				return added, err
			}
		}
	}
	return false, nil
}
