package epigraph

import (
	"context"

	"github.com/sunder-opt/sunder/internal/lp"
)

// Wrap returns a back end that solves problems with epigraph columns here, and leaves all others to general.
func Wrap(general lp.Backend) lp.Backend { return backend{general} }

type backend struct{ lp.Backend }

func (b backend) New(p *lp.Problem) (lp.Solver, error) {
	general, err := b.Backend.New(p)
	if err != nil || p.Epigraphs == 0 && !p.Restless || len(p.Cost)-p.Epigraphs > mostColumns {
		return general, err
	}
	return &solver{Solver: general, own: newSimplex(p)}, nil
}

// solver keeps two solvers of one LP in step.
type solver struct {
	lp.Solver // the general one
	// own is nil once the LP has changed in a way that it does not follow.
	own *simplex
	// ownIsCurrent says which of the two holds the last solution.
	ownIsCurrent bool
	basis        lp.Basis
}

func (s *solver) SetColumnBounds(column int, lower, upper float64) {
	s.Solver.SetColumnBounds(column, lower, upper)
	if s.own != nil {
		s.own.setSides(column, lower, upper)
	}
}

func (s *solver) SetRowBounds(row int, lower, upper float64) {
	s.Solver.SetRowBounds(row, lower, upper)
	if s.own != nil {
		s.own.setSides(s.own.firstRow()+row, lower, upper)
	}
}

func (s *solver) SetCost(column int, cost float64) {
	s.Solver.SetCost(column, cost)
	if s.own != nil {
		s.own.cost[column] = cost
	}
}

func (s *solver) SetCoefficient(row, column int, value float64) {
	if s.own != nil {
		s.Solver.SetBasis(s.own.state)
		s.own, s.ownIsCurrent = nil, false
	}
	s.Solver.SetCoefficient(row, column, value)
}

func (s *solver) AddRows(rows []lp.Row) {
	s.Solver.AddRows(rows)
	if s.own != nil {
		s.own.addRows(rows)
	}
}

func (s *solver) DeleteRows(rows []int) {
	s.Solver.DeleteRows(rows)
	if s.own != nil {
		s.own.deleteRows(rows)
	}
}

func (s *solver) Basis(into lp.Basis) lp.Basis {
	if s.own == nil {
		return s.Solver.Basis(into)
	}
	return append(into[:0], s.own.state...)
}

func (s *solver) SetBasis(basis lp.Basis) {
	if s.own == nil {
		s.Solver.SetBasis(basis)
	} else {
		s.own.setBasis(basis)
	}
}

func (s *solver) Solve(ctx context.Context, options lp.Options) (*lp.Solution, error) {
	if s.own == nil {
		return s.Solver.Solve(ctx, options)
	}
	if s.ownIsCurrent = options.Effort == lp.Warm; s.ownIsCurrent {
		if solution := s.own.solve(ctx, options); solution.Status != lp.Failed {
			return solution, nil
		}
		if s.ownIsCurrent = false; ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	if options.Pivots == 0 && options.Effort <= lp.Refactor {
		// A basis that was too hard here can stall there too, and then a cold start is quicker.
		options.Pivots = 1000 + 2*len(s.own.state)
	}
	s.Solver.SetBasis(s.own.state)
	solution, err := s.Solver.Solve(ctx, options)
	s.basis = s.Solver.Basis(s.basis)
	s.own.setBasis(s.basis)
	return solution, err
}

func (s *solver) Probe(ctx context.Context, columns []int, pivots int) (down, up []float64, err error) {
	if !s.ownIsCurrent {
		return s.Solver.Probe(ctx, columns, pivots)
	}
	down, up = s.own.probe(ctx, columns, pivots)
	return down, up, ctx.Err()
}
