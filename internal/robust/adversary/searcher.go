package adversary

import (
	"context"
	"errors"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/internal/program"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Shard is all that another process needs to open a [Searcher].
type Shard struct {
	Template *program.Template
	Solver   string
	Relax    bool
}

// Open returns the shard's oracle.
func (s *Shard) Open() (*Searcher, error) {
	solvers, err := backend.Open(s.Solver)
	if err != nil {
		return nil, err
	}
	second, err := SecondStage(s.Template, s.Relax)
	if err != nil {
		return nil, err
	}
	return NewSearcher(solvers, second, s.Template.Core.Uncertainty)
}

// Searcher is an oracle of one block, which answers [oracle.Searched].
//
// An input is a budget of subproblems, and then: if that is 0, scenarios from which to climb; otherwise the worst
// known scenario, and faces to explore. The value and the cut are those of the worst case found. The output is its
// violation, the subproblems solved, its scenario, and the faces that are left.
type Searcher struct {
	backend  lp.Backend
	set      *Set
	recourse *recourse
	// reach, nil until it is needed, and costs, by each scenario's key, belong to the recourse's first stage.
	reach *reach
	costs map[string]float64
	worst Case
	work  int
}

// mostRemembered bounds the scenarios whose costs are kept.
const mostRemembered = 1 << 16

// NewSearcher takes a program from [SecondStage].
func NewSearcher(solvers lp.Backend, second *program.Program, u *model.Uncertainty) (*Searcher, error) {
	set, err := loadSet(solvers, u)
	if err != nil {
		return nil, err
	}
	r, err := newRecourse(solvers, second)
	if err != nil {
		set.Close()
		return nil, err
	}
	return &Searcher{backend: solvers, set: set, recourse: r, costs: map[string]float64{}}, nil
}

// Close frees the native solvers.
func (s *Searcher) Close() {
	s.forget()
	s.set.Close()
	s.recourse.close()
}

func (s *Searcher) forget() {
	clear(s.costs)
	if s.reach != nil {
		s.reach.Close()
		s.reach = nil
	}
}

// Separate implements [oracle.Oracle].
func (s *Searcher) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	answers := make([]oracle.Answer, len(points))
	for k, point := range points {
		if point.Query != oracle.Searched || len(point.Inputs) != 1 || len(point.Inputs[0]) <= s.set.size() {
			return nil, errors.New("the adversary's oracle was asked for something other than a search")
		}
		if !slices.Equal(point.X, s.recourse.x) {
			s.forget()
			s.recourse.fix(point.X)
		}
		left, err := s.search(ctx, int(point.Inputs[0][0]), point.Inputs[0][1:])
		if err != nil {
			return nil, err
		}
		output := append([]float64{s.worst.Violation, float64(s.work)}, s.worst.Scenario...)
		for _, f := range left {
			output = f.appendTo(output)
		}
		answers[k] = oracle.Answer{
			Values: []oracle.Value{{Cost: s.worst.Cost}}, Cuts: []oracle.Cut{s.worst.Cut}, Outputs: [][]float64{output},
		}
	}
	return answers, nil
}

func (s *Searcher) search(ctx context.Context, budget int, input []float64) (stack []*face, err error) {
	s.worst, s.work = Case{}, 0
	n := s.set.size()
	if budget > 0 {
		input, stack = input[:n], s.set.readFaces(input[n:])
	}
	for start := 0; start == 0 || start < len(input); start += max(n, 1) {
		if _, err := s.price(ctx, append([]float64{}, input[start:start+n]...), true); err != nil {
			return nil, err
		}
	}
	if budget == 0 {
		return nil, s.climb(ctx)
	}
	if s.reach == nil {
		if s.reach, err = newReach(s.backend, s.recourse, n); err != nil {
			return nil, err
		}
	}
	for faces := 0; len(stack) > 0 && max(s.work, faces) < budget && !s.worst.Infeasible(); faces++ {
		children, err := s.explore(ctx, stack[len(stack)-1])
		if err != nil {
			return nil, err
		}
		stack = append(stack[:len(stack)-1], children...)
	}
	return stack, nil
}

// price returns a scenario's cost, and keeps the scenario if it is in the set and the worst so far.
func (s *Searcher) price(ctx context.Context, u []float64, inSet bool) (float64, error) {
	s.work++
	c, err := s.recourse.price(ctx, u)
	if err != nil {
		return 0, err
	}
	if len(s.costs) >= mostRemembered {
		clear(s.costs)
	}
	if s.costs[key(u)] = c.Cost; inSet && c.worse(&s.worst) {
		s.worst = c
	}
	return c.Cost, nil
}

// climb goes from the worst case to the vertex that its gradient points to, for as long as that is worse.
func (s *Searcher) climb(ctx context.Context) error {
	for {
		from := s.worst.Scenario
		if !slices.ContainsFunc(s.worst.gradient, func(g float64) bool { return g != 0 }) {
			return nil
		}
		u, err := s.set.extreme(ctx, s.worst.gradient)
		if err != nil || u == nil || Same(u, from) {
			return err
		}
		if _, err := s.price(ctx, u, true); err != nil || Same(s.worst.Scenario, from) {
			return err
		}
	}
}
