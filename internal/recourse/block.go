package recourse

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// segment is the part of a block that lies in one family.
type segment struct {
	pricer     *pricer
	begin, end int64
	memory     *memory
}

// memory is a segment's last tally, which holds until a first-stage column that its family reads moves.
type memory struct {
	serial int64
	sums
	cut oracle.Cut
}

func (o *Oracle) cutSegments() {
	o.blocks = make([]int32, 0, o.shard.Blocks+1)
	o.segments = make([]segment, 0, o.shard.Blocks+len(o.pricers))
	family, used := 0, int64(0)
	for block := range o.shard.Blocks {
		o.blocks = append(o.blocks, int32(len(o.segments)))
		for left := int64(o.shard.Starts[block+1] - o.shard.Starts[block]); left > 0; {
			p := o.pricers[family]
			s := segment{pricer: p, begin: p.family.Begin + used}
			s.end = min(p.family.End, s.begin+left)
			o.segments = append(o.segments, s)
			left, used = left-(s.end-s.begin), used+s.end-s.begin
			if s.end == p.family.End {
				family, used = family+1, 0
			}
		}
	}
	o.blocks = append(o.blocks, int32(len(o.segments)))
	o.grantMemories()
}

// grantMemories lets every segment remember its answer, unless that would take a good part of the room.
func (o *Oracle) grantMemories() {
	bytes := int64(0)
	for _, s := range o.segments {
		bytes += int64(128 + 12*len(s.pricer.reads))
	}
	if o.Oracle == unified || o.Oracle == pareto || bytes > o.room/4 || !o.reserve(bytes) {
		return
	}
	for k := range o.segments {
		if o.segments[k].pricer.knapsack == nil {
			o.segments[k].memory = &memory{}
		}
	}
}

// priceBlock returns a block's value, and adds the cuts that it owes to out.
func (o *Oracle) priceBlock(
	ctx context.Context, q *query, block int, estimate float64, out *cutList,
) (oracle.Value, error) {
	segments, t := o.segments[o.blocks[block]:o.blocks[block+1]], &o.total
	// A closed form is so cheap that it pays to learn first whether a cut is wanted at all.
	t.valueOnly = estimate > math.Inf(-1) && len(segments) == 1 && segments[0].pricer.knapsack != nil
	if err := o.tallyBlock(ctx, q, segments); err != nil {
		return oracle.Value{}, err
	}
	switch {
	case len(t.infeasible) > 0:
		return t.reportInfeasible(block, out), nil
	case t.unbounded:
		return oracle.Value{Cost: math.Inf(-1), Source: t.source}, nil
	}
	value := oracle.Value{Cost: t.mean(t.cost)}
	if !exceeds(value.Cost, estimate) {
		return value, nil
	}
	if t.valueOnly {
		t.valueOnly = false
		if err := o.tallyBlock(ctx, q, segments); err != nil {
			return value, err
		}
	}
	cut := out.add(block, &t.cut, t.mean(1))
	if err := t.verify(cut, q); err != nil {
		return value, fmt.Errorf("%s: %w", segments[0].pricer.family.Source(segments[0].begin), err)
	}
	if o.Oracle == unified && estimate > math.Inf(-1) && t.weight > 0 {
		return value, o.unify(ctx, q, segments, estimate, out)
	}
	return value, nil
}

// exceeds reports whether a cost is far enough above an estimate to be worth a cut.
func exceeds(cost, estimate float64) bool {
	return cost-estimate > max(tolerance.Violation*math.Abs(cost), tolerance.Cancellation)
}

func (o *Oracle) tallyBlock(ctx context.Context, q *query, segments []segment) error {
	o.total.reset()
	for k := 0; k < len(segments) && !o.total.settled(); k++ {
		if err := o.tallySegment(ctx, q, &segments[k]); err != nil {
			return err
		}
	}
	return nil
}

func (o *Oracle) tallySegment(ctx context.Context, q *query, s *segment) error {
	m := s.memory
	if m == nil || q.Ray {
		return s.pricer.price(ctx, q, s.begin, s.end, &o.total)
	}
	if m.serial < s.pricer.lastMoved(q) {
		o.part.reset()
		if err := s.pricer.price(ctx, q, s.begin, s.end, &o.part); err != nil {
			return err
		}
		if len(o.part.infeasible) > 0 || o.part.unbounded {
			o.total.absorbVerdict(&o.part)
			return nil
		}
		m.serial, m.sums = q.serial, o.part.sums
		o.part.cut.write(&m.cut, 1)
	}
	o.total.add(m.sums, 1)
	o.total.cut.addCut(&m.cut)
	return nil
}

// sums are the probability-weighted totals over some subproblems.
type sums struct {
	weight float64
	cost   float64 // by the duals, so that the cut attains it
	primal float64 // by the solutions, to check the cut against
	size   float64 // of the terms of cost
}

func (s *sums) add(other sums, scale float64) {
	s.weight += scale * other.weight
	s.cost += scale * other.cost
	s.primal += scale * other.primal
	s.size += scale * other.size
}

// tally gathers what the subproblems of a block say about a point.
type tally struct {
	sums
	cut       affine
	valueOnly bool      // the cut may be left out
	costs     []float64 // of each subproblem; kept for unified cuts only

	infeasible []violated
	since      int // subproblems solved since the first infeasible one
	unbounded  bool
	source     string
}

// violated is a feasibility cut with its value at the point.
type violated struct {
	cut       oracle.Cut
	violation float64
}

const (
	feasibilityCuts = 4  // the most that a block returns
	searchOn        = 16 // subproblems searched for more of them, once a block is known to be infeasible
)

func (t *tally) reset() {
	t.sums, t.costs, t.infeasible = sums{}, t.costs[:0], t.infeasible[:0]
	t.since, t.unbounded, t.source = 0, false, ""
	t.cut.reset()
}

// step counts a subproblem towards the end of the search for feasibility cuts.
func (t *tally) step() {
	if len(t.infeasible) > 0 {
		t.since++
	}
}

// giveUp ends the search for more feasibility cuts, if there is one.
func (t *tally) giveUp() {
	if len(t.infeasible) > 0 {
		t.since = searchOn
	}
}

// settled reports whether the remaining subproblems can be skipped.
func (t *tally) settled() bool { return t.since >= searchOn }

func (t *tally) mean(total float64) float64 {
	if t.weight == 0 {
		return 0
	}
	return total / t.weight
}

func (t *tally) absorbVerdict(part *tally) {
	if len(t.infeasible) == 0 && (len(part.infeasible) > 0 || !t.unbounded) {
		t.source = part.source
	}
	t.infeasible = append(t.infeasible, part.infeasible...)
	t.since += part.since
	t.unbounded = t.unbounded || part.unbounded
}

// reportInfeasible adds the most violated feasibility cuts to out, no two with the same slope.
func (t *tally) reportInfeasible(block int, out *cutList) oracle.Value {
	slices.SortStableFunc(t.infeasible, func(a, b violated) int { return cmp.Compare(b.violation, a.violation) })
	first := len(out.cuts)
	for _, v := range t.infeasible {
		parallel := func(c oracle.Cut) bool {
			return slices.Equal(c.Index, v.cut.Index) && slices.Equal(c.Slope, v.cut.Slope)
		}
		if len(out.cuts)-first < feasibilityCuts && !slices.ContainsFunc(out.cuts[first:], parallel) {
			v.cut.Block = block
			out.cuts = append(out.cuts, v.cut)
		}
	}
	return oracle.Value{Cost: math.Inf(1), Source: t.source}
}

// verify checks the block's cut against the cost of the solutions that were found.
func (t *tally) verify(cut *oracle.Cut, q *query) error {
	at, cost := q.valueOf(cut), t.mean(t.primal)
	if !(math.Abs(at-cost) <= tolerance.CutAgreement*(1+t.mean(t.size)+math.Abs(cost))) {
		return fmt.Errorf("its cut gives %.12g where its cost is %.12g: %w", at, cost, lp.ErrNumerical)
	}
	return nil
}

// valueOf returns a cut's value at the point, or its slope along the ray.
func (q *query) valueOf(cut *oracle.Cut) float64 {
	if !q.Ray {
		return cut.At(q.X)
	}
	through := oracle.Cut{Index: cut.Index, Slope: cut.Slope}
	return through.At(q.X)
}
