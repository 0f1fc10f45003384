package cglp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// theOracle is Routine 2, and with one block Routine 1. On a face with the point's integral columns fixed it is the
// ApproxOracle of Routine 4. Wherever it stops, the last multipliers give a valid cut (Proposition 3).
func (r *relaxation) theOracle(ctx context.Context) error {
	options := &r.separator.options
	// The first round needs no LP. It saves solving one that knows nothing of the costs away from the point.
	r.guessShares()
	if _, _, err := r.askTypicalOracle(ctx); err != nil {
		return err
	}
	if err := r.solve(ctx); err != nil {
		return err
	}
	upperBound := math.Inf(1)
	for stalled := 0; r.rounds != options.MaxRounds && stalled != options.Stall && finite(r.distance); {
		answers, learnt, err := r.askTypicalOracle(ctx)
		if err != nil || !learnt {
			return err
		}
		costs, others := r.loadViolated()
		if others == 0 {
			upperBound = min(upperBound, r.upperBound(answers))
		}
		if r.distance >= upperBound*(1-options.Gap) || costs+others == 0 && allExact(answers) {
			return nil
		}
		before := r.distance
		if err := r.solve(ctx); err != nil {
			return err
		}
		if stalled++; r.distance > before*(1+options.Gap) {
			stalled = 0
		}
	}
	return nil
}

// guessShares puts each side's point where the straight way from x̂ meets that side.
func (r *relaxation) guessShares() {
	for side, q := range r.split {
		row, length := r.face.raise(q), 0.0
		for _, value := range row.value {
			length += value * value
		}
		r.shares[side].weight = 1
		for k, coordinate := range row.index {
			r.shares[side].at[coordinate] = max(0, -row.slack) * row.value[k] / length
		}
	}
	r.findDemands()
}

// answer is what the oracle said of a side. Its values are costs at a point, or rates along a ray.
type answer struct {
	side   int
	ray    bool
	values []oracle.Value
}

// askTypicalOracle is lines 5 to 13: κ and ν, for all blocks, in one round. It reports whether any cut was new.
func (r *relaxation) askTypicalOracle(ctx context.Context) (answers []answer, learnt bool, err error) {
	var points []oracle.Point
	for side := range sides {
		if point, ok := r.question(side); ok {
			points, answers = append(points, point), append(answers, answer{side: side, ray: point.Ray})
		}
	}
	if len(points) == 0 || r.face.blocks == 0 {
		return nil, false, nil
	}
	r.rounds++
	replies, err := r.separator.typical.Separate(ctx, points)
	if err != nil {
		return nil, false, err
	}
	if err := r.separator.checkAnswers(replies, len(points)); err != nil {
		return nil, false, err
	}
	before := len(r.found)
	for i, reply := range replies {
		answers[i].values = reply.Values
		for _, cut := range reply.Cuts {
			if q := bendersInequality(&cut, r.face.columns); r.learn(q, q.fingerprint()) {
				r.found = append(r.found, byProduct{cut: cut, inequality: q})
			}
		}
	}
	return answers, len(r.found) > before, nil
}

// question is the point that a side stands for. Its T is what the known cuts ask there, not the side's own t, so the
// answer makes them exact however the cost is then balanced between the sides.
func (r *relaxation) question(side int) (oracle.Point, bool) {
	f, share := r.face, &r.shares[side]
	if share.weight <= noWeight*r.weight() {
		return r.rayQuestion(share)
	}
	point := oracle.Point{X: slices.Clone(f.point[:f.columns]), T: make([]float64, f.blocks)}
	for k, j := range f.free {
		x := f.point[j] + share.at[k]/share.weight
		point.X[j] = max(r.separator.lower[j], min(r.separator.upper[j], x))
	}
	for block, worst := range r.worst[side] {
		j, asked := f.columns+block, share.at[len(f.free)+block]+worst.more
		point.T[block] = f.point[j] + f.unit[j]*(asked+r.allowance()/2)/share.weight
	}
	return point, true
}

// rayQuestion is the direction that a side without weight stands for. Within finite bounds there is none.
func (r *relaxation) rayQuestion(share *share) (oracle.Point, bool) {
	direction, length := make([]float64, r.face.columns), 0.0
	for k, j := range r.face.free {
		step := share.at[k]
		if step > leastViolation && !finite(r.separator.upper[j]) ||
			step < -leastViolation && !finite(r.separator.lower[j]) {
			direction[j], length = step, max(length, math.Abs(step))
		}
	}
	if length == 0 {
		return oracle.Point{}, false
	}
	for j := range direction {
		direction[j] /= length
	}
	return oracle.Point{X: direction, Ray: true}, true
}

// upperBound is Remark 4: with each t raised to its true cost, κ and ν are feasible in the whole DCGLP.
func (r *relaxation) upperBound(answers []answer) float64 {
	if !allExact(answers) || slices.ContainsFunc(answers, func(a answer) bool { return a.ray }) {
		return math.Inf(1)
	}
	f, excess := r.face, 0.0
	for block := range f.blocks {
		j := f.columns + block
		more := [sides]float64{r.worst[up][block].more, r.worst[down][block].more}
		for _, a := range answers {
			share := &r.shares[a.side]
			more[a.side] = share.weight*(a.values[block].Cost-f.point[j])/f.unit[j] - share.at[len(f.free)+block]
		}
		raise := max(0, more[up]) + max(0, more[down])
		if r.dcglp.norm == NormOne {
			excess += raise
		} else {
			excess = max(excess, raise)
		}
	}
	return (1 + excess) / r.weight()
}

func allExact(answers []answer) bool {
	return !slices.ContainsFunc(answers, func(a answer) bool {
		return slices.ContainsFunc(a.values, func(v oracle.Value) bool { return v.Bound })
	})
}

// byProduct is a Benders cut found on the way (Remark 5).
type byProduct struct {
	cut        oracle.Cut
	inequality *inequality
	violation  float64
}

// byProducts returns a share of the cuts found, those that the point violates most or satisfies least.
func (r *relaxation) byProducts(share float64) []oracle.Cut {
	if share < 0 || len(r.found) == 0 {
		return nil
	}
	for i := range r.found {
		r.found[i].violation = r.face.violationOf(&r.found[i].cut)
	}
	slices.SortStableFunc(r.found, func(a, b byProduct) int { return cmp.Compare(b.violation, a.violation) })
	cuts := make([]oracle.Cut, int(math.Ceil(share*float64(len(r.found)))))
	for i := range cuts {
		cuts[i] = r.found[i].cut
	}
	return cuts
}

// violationOf measures a cut at the point: in units of its t, or of its steepest column if it has no t.
func (f *face) violationOf(cut *oracle.Cut) float64 {
	if j := f.columns + cut.Block; !cut.Feasibility {
		return (cut.At(f.point) - f.point[j]) / f.unit[j]
	}
	steepest := math.SmallestNonzeroFloat64
	for _, slope := range cut.Slope {
		steepest = max(steepest, math.Abs(slope))
	}
	return cut.At(f.point) / steepest
}

func (r *relaxation) foundInequalities() []*inequality {
	inequalities := make([]*inequality, len(r.found))
	for i := range r.found {
		inequalities[i] = r.found[i].inequality
	}
	return inequalities
}
