package dual

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/outer"
	"github.com/sunder-opt/sunder/internal/tolerance"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

const (
	// projectionNodes bounds the search for a first stage near a point, in which an integer column counts wholeWeight
	// times as much as a continuous one.
	projectionNodes = 2000
	wholeWeight     = 100
	// polishEvery is the levels of the tree between those at which the mixed copies' own choices are polished.
	polishEvery = 3
	// mostTried bounds the first stages that are remembered.
	mostTried = 1 << 16
)

// openProjector adds to the first stage, for each visible column, its distances above and below a target.
func (s *search) openProjector() (err error) {
	p := s.First.Clone()
	for k := range int32(s.Visible) {
		above, below, target := p.AddColumn("", 0, math.Inf(1)), p.AddColumn("", 0, math.Inf(1)), p.AddColumn("", math.Inf(-1), math.Inf(1))
		p.Rows = append(p.Rows, lp.Row{Index: []int32{k, above, below, target}, Value: []float64{1, -1, 1, -1}})
	}
	s.projector, err = outer.New(s.Backend, p)
	return err
}

// project returns a feasible first stage near the target, at the least cost for its linking columns, or nil.
func (s *search) project(ctx context.Context, target []float64) ([]float64, error) {
	columns := len(s.First.Cost)
	aim := func(near bool) {
		for k, cost := range s.First.Cost {
			if s.projector.SetCost(k, cost); near {
				s.projector.SetCost(k, 0)
				s.projector.SetBounds(k, s.First.Lower[k], s.First.Upper[k])
			}
		}
		for k, v := range target[:s.Visible] {
			weight := 0.0
			if near && s.First.Integer[k] {
				weight = wholeWeight
			} else if near && slices.Contains(s.Linking, int32(k)) {
				weight = 1 / s.widths[k]
			}
			s.projector.SetCost(columns+3*k, weight)
			s.projector.SetCost(columns+3*k+1, weight)
			s.projector.SetBounds(columns+3*k+2, v, v)
		}
	}
	aim(true)
	nearest, err := s.projector.Optimize(ctx, outer.Goal{Gap: 0.01, Nodes: projectionNodes})
	if err != nil || nearest.X == nil {
		return nil, err
	}
	aim(false)
	for _, k := range s.Linking {
		s.projector.SetBounds(int(k), nearest.X[k], nearest.X[k])
	}
	cheapest, err := s.projector.Optimize(ctx, outer.Goal{Gap: s.Gap / 10, Nodes: projectionNodes, Start: nearest.X})
	if err != nil || cheapest.X == nil {
		return nil, err
	}
	return cheapest.X[:columns], nil
}

// tryMixture looks for incumbents around a mixture of copies, the harder if it is the box's last.
func (s *search) tryMixture(ctx context.Context, n *node, m *model, mix *mixture, last bool) error {
	// Costs that jump make the mean a poor point: it is just too little, or too much, for half of the scenarios.
	above, below := slices.Clone(mix.mean), slices.Clone(mix.mean)
	floats.Add(above, mix.spread)
	floats.Sub(below, mix.spread)
	targets := [][]float64{above, mix.mean}
	if last {
		central := slices.MinFunc(mix.heaviest, func(a, b *replica) int {
			return cmp.Compare(s.distance(a.z, mix.mean), s.distance(b.z, mix.mean))
		})
		targets = append(targets, below, slices.Clone(m.x), central.z)
	}
	for _, target := range targets {
		if err := s.try(ctx, n, m, target); err != nil || n.bound >= s.cutoff() {
			return err
		}
	}
	if !last || !s.polishes() || s.incumbent != nil && n.depth%polishEvery != polishEvery-1 {
		return nil
	}
	x, err := s.project(ctx, mix.mean)
	if err != nil || x == nil {
		return ignoreNumerical(err)
	}
	choices := make([][]float64, len(mix.heaviest))
	for j, c := range mix.heaviest {
		choices[j] = c.choices
	}
	return ignoreNumerical(s.polish(ctx, n, m, x, choices))
}

func (s *search) distance(a, b []float64) (sum float64) {
	for _, k := range s.Linking {
		sum += math.Abs(a[k]-b[k]) / s.widths[k]
	}
	return sum
}

// ignoreNumerical lets the search outlive trouble in a heuristic.
func ignoreNumerical(err error) error {
	if errors.Is(err, lp.ErrNumerical) {
		return nil
	}
	return err
}

// try prices the feasible first stage nearest to a target. A whole solution of the model is one already.
func (s *search) try(ctx context.Context, n *node, m *model, target []float64) (err error) {
	var x []float64
	if len(target) > len(s.First.Cost) && s.mostFractional(target) < 0 {
		x = slices.Clone(target[:len(s.First.Cost)])
		if err := s.evaluate(ctx, n, m, s.rounded(x)); err != nil || !s.Discrete {
			return ignoreNumerical(err)
		}
	}
	if x, err = s.project(ctx, target); err == nil && x != nil {
		err = s.evaluate(ctx, n, m, x)
	}
	return ignoreNumerical(err)
}

func (s *search) rounded(x []float64) []float64 {
	for k, integer := range s.First.Integer {
		if integer {
			x[k] = math.Round(x[k]) + 0 // adding zero turns -0 into 0
		}
	}
	return x
}

// polishes says that the second stage's choices leave a continuous first stage something to gain.
func (s *search) polishes() bool {
	return s.Discrete && slices.ContainsFunc(s.Linking, func(k int32) bool { return !s.First.Integer[k] })
}

// evaluate prices a feasible first stage, unless that was done before.
func (s *search) evaluate(ctx context.Context, n *node, m *model, x []float64) error {
	var key []byte
	for _, v := range x {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
	}
	if len(s.tried) == mostTried {
		clear(s.tried)
	}
	if s.tried[string(key)] || outer.Misled(&s.First.Problem, x) {
		return nil
	}
	s.tried[string(key)] = true
	question := oracle.Point{X: x}
	if s.polishes() {
		question.Query = oracle.Held
	}
	answer, err := s.ask(ctx, question)
	if err != nil {
		return err
	}
	m.addBenders(answer.Cuts, m.violated)
	costs, choices := s.wholeCosts(x, answer.Values), answer.Outputs
	if choices == nil {
		choices = make([][]float64, len(costs))
	}
	for j, cost := range costs {
		if !math.IsInf(cost, 0) && n.contains(x) {
			n.keep(j, &replica{z: x[:s.Visible], choices: choices[j], cost: cost})
		}
	}
	cost, _, err := s.risk(ctx, costs)
	if err != nil || !(cost < s.state.Incumbent) {
		return err
	}
	if math.IsInf(cost, -1) {
		return errFalling
	}
	gain := s.state.Incumbent - cost
	s.incumbent, s.state.Incumbent = x, cost
	if s.report(); !s.polishes() || gain <= s.allowance()/100 || n.bound >= s.cutoff() {
		return nil
	}
	return s.polish(ctx, n, m, x, choices)
}

// polish holds the integer columns of both stages, and moves the others to their optimum by Benders cuts. That finds the
// corners at which the costs jump, which no mean of copies hits.
func (s *search) polish(ctx context.Context, n *node, m *model, x []float64, choices [][]float64) error {
	box := &node{lower: slices.Clone(s.First.Lower), upper: slices.Clone(s.First.Upper)}
	for k, v := range x {
		if reach := s.widths[k] + math.Abs(v); s.First.Integer[k] {
			box.narrow(k, v, v)
		} else if k < s.Visible {
			box.narrow(k, v-reach, v+reach)
		}
	}
	held, err := s.newModel(box)
	if err != nil {
		return err
	}
	defer held.Close()
	blocking := s.blocking
	err = s.benders(ctx, held, oracle.Point{Query: oracle.Held, Inputs: choices}, max(s.Gap/100, tolerance.Violation))
	if s.blocking = blocking; err != nil || held.bound >= s.cutoff() {
		return err
	}
	return s.evaluate(ctx, n, m, s.rounded(slices.Clone(held.x[:len(x)])))
}

// priceKnown finds the cost of the debug solution, which does not become the incumbent.
func (s *search) priceKnown(ctx context.Context) error {
	if s.Known == nil {
		return nil
	}
	answer, err := s.ask(ctx, oracle.Point{X: s.Known})
	if err == nil {
		s.knownCost, _, err = s.risk(ctx, s.wholeCosts(s.Known, answer.Values))
	}
	return err
}
