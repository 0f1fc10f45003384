package dual

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/subproblem"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

const (
	// mostSteps bounds the ascent in one box, which ends sooner once it promises less than worthShare of the box's gap.
	mostSteps  = 100
	worthShare = 0.2
	// firstReach is the root's step size in units of its gap, and triesEvery the steps between looks for an incumbent.
	firstReach = 20
	triesEvery = 8
	// seriousShare and goodShare are the parts of its promise that a step must keep to move the centre, and to widen the
	// reach.
	seriousShare = 0.05
	goodShare    = 0.5
	// slackShare is the part of a step's promise that the scenarios' searches may leave open, and leastSlack the part of
	// the allowed gap that they always may.
	slackShare = 0.02
	leastSlack = 0.05
	// leastWeight, relative to a scenario's importance, is where a probability counts as none.
	leastWeight = 1e-6
)

// multipliers are a distribution, and for each scenario the prices of the visible columns, which sum to zero.
type multipliers struct {
	p      []float64
	prices [][]float64
}

func newMultipliers(scenarios, columns int) *multipliers {
	u := &multipliers{p: make([]float64, scenarios), prices: make([][]float64, scenarios)}
	all := make([]float64, scenarios*columns)
	for j := range u.prices {
		u.prices[j] = all[j*columns : (j+1)*columns]
	}
	return u
}

// replica is a scenario's copy z of the first stage, with the whole cost and the integer values of a solution there.
type replica struct {
	z, choices []float64
	cost       float64
}

// ascend raises a box's Lagrangian bound, and returns the last mixture of copies, or nil if there was none.
func (s *search) ascend(ctx context.Context, n *node, m *model) (mix *mixture, err error) {
	gap := func() float64 { return max(min(s.cutoff()-n.bound, 1+math.Abs(n.bound)), s.allowance()/10) }
	if n.reach == 0 {
		n.reach = firstReach * gap()
	}
	trial, height, promise := n.centre, math.Inf(-1), min(gap(), n.reach)
	distributions, jumped := [][]float64{trial.p}, false
	for step := 0; ; step++ {
		value, err := s.price(ctx, n, m, trial, max(slackShare*min(promise, gap()), leastSlack*s.allowance()))
		if err != nil || n.bound >= s.cutoff() || math.IsInf(value, 0) || !s.canBlend(n) {
			return mix, err
		}
		switch gain := value - height; {
		case step > 0 && gain >= goodShare*promise:
			n.reach *= 2
		case gain < -promise:
			n.reach /= 1.5
		}
		if value-height >= seriousShare*promise {
			if step > 0 && s.incumbent == nil {
				if err := s.probeFeasibility(ctx, n, m, trial); err != nil || n.bound >= s.cutoff() {
					return mix, err
				}
			}
			n.centre, height = trial, value
		}
		if s.Worst != nil && m.ready { // the model has mixed far more distributions than one step could look for
			distributions = append(distributions, m.multipliers().p)
		}
		if mix, err = s.blend(ctx, n, &distributions, height, gap()); err != nil {
			return nil, err
		}
		if !jumped && mix.value < n.bound {
			// The centre lags behind the model, whose duals mix the multipliers so far into better ones.
			trial, promise, jumped = m.multipliers(), n.bound-height, true
			continue
		}
		last := mix.value-max(height, n.bound) <= max(worthShare*gap(), 3*leastSlack*s.allowance()) || step >= mostSteps
		if last || step%triesEvery == triesEvery-1 {
			if err := s.tryMixture(ctx, n, m, mix, last); err != nil || last || n.bound >= s.cutoff() {
				return mix, err
			}
		}
		trial, promise = mix.multipliers, mix.value-height
	}
}

// probeFeasibility prices the direction of a step with the costs left out. If the copies can never agree, the bound
// rises along it for ever, and the cuts show that.
func (s *search) probeFeasibility(ctx context.Context, n *node, m *model, trial *multipliers) error {
	direction := newMultipliers(len(s.Weights), s.Visible)
	for j, prices := range direction.prices {
		floats.SubTo(prices, trial.prices[j], n.centre.prices[j])
	}
	_, err := s.price(ctx, n, m, direction, 0)
	return err
}

// price solves the scenarios under the multipliers, together to within the slack, and returns the sum of their bounds.
// Their copies join the node, and their cuts raise its bound.
func (s *search) price(ctx context.Context, n *node, m *model, u *multipliers, slack float64) (float64, error) {
	count := len(s.Weights)
	question := oracle.Point{
		X: m.x, Query: oracle.Priced, Lower: n.lower[:s.Visible], Upper: n.upper[:s.Visible], Inputs: make([][]float64, count),
	}
	if m.x == nil {
		question.X = make([]float64, s.Visible)
	}
	cuts, scales := make([]oracle.Cut, count), make([]float64, count)
	for j := range count {
		var pricing subproblem.Pricing
		pricing, cuts[j], scales[j] = s.pricing(n, u, j, slack)
		question.Inputs[j] = pricing.Input()
	}
	answer, err := s.ask(ctx, question)
	if err != nil {
		return 0, err
	}
	sum, rows := 0.0, make([]lp.Row, 0, count)
	for j, v := range answer.Values {
		if math.IsInf(v.Cost, 1) {
			return v.Cost, s.raise(n, v.Cost)
		}
		cuts[j].Constant += v.Cost
		if sum += scales[j] * cuts[j].Constant; !math.IsInf(v.Cost, -1) {
			rows = append(rows, m.rowOf(&cuts[j], false))
		}
		if answer.Outputs != nil {
			s.keepCopies(n, j, answer.Outputs[j])
		}
	}
	m.add(rows)
	s.state.BendersCuts += int64(len(rows))
	if s.Worst != nil && floats.Sum(u.p) > 0 && u != n.centre {
		m.add([]lp.Row{m.distributionRow(u.p)})
	}
	if _, err := m.solve(ctx); err != nil {
		return 0, err
	}
	return sum, s.raise(n, m.bound)
}

// pricing returns a scenario's question, the cut that its answer completes, and the factor by which both are too small.
func (s *search) pricing(n *node, u *multipliers, j int, slack float64) (q subproblem.Pricing, cut oracle.Cut, scale float64) {
	q = subproblem.Pricing{Prices: make([]float64, s.Visible), Weight: 1, Share: s.share, Cutoff: math.Inf(1)}
	cut.Block, scale = j, u.p[j]
	if scale <= leastWeight*s.importance[j] && (s.Worst != nil || scale == 0) {
		q.Weight, cut.Feasibility = 0, true
		scale = max(floats.Norm(u.prices[j], math.Inf(1)), tolerance.Cancellation)
	}
	for _, k := range s.tied {
		if price := u.prices[j][k] / scale; n.priceable(k) && math.Abs(price)*(n.upper[k]-n.lower[k]) > tolerance.Cancellation {
			q.Prices[k], cut.Index, cut.Slope = price, append(cut.Index, k), append(cut.Slope, price)
		}
	}
	if q.Weight > 0 && s.Surcharges != nil {
		cut.Constant = s.Surcharges[j].Constant
	}
	for _, c := range n.copies[j] {
		q.Cutoff = min(q.Cutoff, q.Weight*c.cost-floats.Dot(q.Prices, c.z)-cut.Constant)
	}
	if q.Weight > 0 && s.Surcharges != nil {
		for k, column := range s.Surcharges[j].Index {
			q.Prices[column] -= s.Surcharges[j].Slope[k]
		}
	}
	q.Slack = slack * min(s.importance[j]/scale, 1/s.importance[j])
	if q.Weight == 0 {
		q.Slack = 0
	}
	q.Cutoff -= q.Slack
	return q, cut, scale
}

func (s *search) keepCopies(n *node, j int, output []float64) {
	for _, c := range subproblem.Copies(output, s.Visible) {
		if s.Surcharges != nil {
			c.Cost += s.Surcharges[j].At(c.First)
		}
		n.keep(j, &replica{z: c.First, choices: c.Choices, cost: c.Cost})
	}
}

// keep adds a copy, in place of a dearer one at the same first stage.
func (n *node) keep(j int, c *replica) {
	same := slices.IndexFunc(n.copies[j], func(old *replica) bool { return slices.Equal(old.z, c.z) })
	if same < 0 {
		n.copies[j] = append(n.copies[j], c)
	} else if c.cost < n.copies[j][same].cost {
		n.copies[j][same] = c
	}
}
