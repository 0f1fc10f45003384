package cglp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/backend"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

var infinity = math.Inf(1)

// window is how far enumeration and the points to separate go along an unbounded column.
const window = 3

// toy is a first stage with explicit max-affine costs and feasibility cuts. It is its own oracle.
type toy struct {
	Master
	cost   []float64
	pieces []oracle.Cut
	// lazy answers with the first violated piece and a bound, rather than with the best one.
	lazy  bool
	calls [][]oracle.Point
}

// kind is the range of a column.
type kind struct {
	lower, upper float64
	integer      bool
}

var (
	binaries  = []kind{{0, 1, true}}
	bounded   = []kind{{0, 1, true}, {0, 1, true}, {-1, 2, true}, {1, 3, true}, {-1, 1.5, false}}
	unbounded = []kind{{0, 1, true}, {0, infinity, true}, {-infinity, 1, true}, {-infinity, infinity, true},
		{0, infinity, false}, {-infinity, infinity, false}}
)

func newToy(seed uint64, columns int, kinds []kind) *toy {
	random := rand.New(rand.NewPCG(seed, 1))
	p := &toy{}
	var all []int32
	var centre []float64
	for j := range columns {
		k := kinds[random.IntN(len(kinds))]
		p.Lower, p.Upper = append(p.Lower, k.lower), append(p.Upper, k.upper)
		p.Integer, p.cost = append(p.Integer, k.integer), append(p.cost, random.NormFloat64())
		all, centre = append(all, int32(j)), append(centre, max(k.lower, min(k.upper, 0.5)))
	}
	// Each piece is at its given height at the centre, so that the optimum is somewhere between them.
	piece := func(block int, height, steepness float64) oracle.Cut {
		cut := oracle.Cut{Block: block, Index: all}
		for range columns {
			cut.Slope = append(cut.Slope, steepness*random.NormFloat64())
		}
		cut.Constant = height - cut.At(centre)
		return cut
	}
	for block := range 1 + random.IntN(3) {
		p.Weights = append(p.Weights, 0.2+random.Float64())
		for range 10 {
			p.pieces = append(p.pieces, piece(block, 20+2*random.NormFloat64(), 4))
		}
		if random.IntN(2) == 0 {
			p.pieces = append(p.pieces, piece(block, -random.Float64(), 1))
			p.pieces[len(p.pieces)-1].Feasibility = true
		}
	}
	row := piece(0, 0, 1)
	p.Rows = []Row{{Index: all, Value: row.Slope, Lower: -row.Constant - 2, Upper: -row.Constant + random.Float64()}}
	return p
}

func (p *toy) Separate(_ context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	p.calls = append(p.calls, points)
	answers := make([]oracle.Answer, len(points))
	for i, point := range points {
		for block := range p.Weights {
			estimate := -infinity
			if point.T != nil {
				estimate = point.T[block]
			}
			cut, value := p.price(block, point, estimate)
			answers[i].Values = append(answers[i].Values, value)
			if value.Cost > estimate {
				answers[i].Cuts = append(answers[i].Cuts, cut)
			}
		}
	}
	return answers, nil
}

func (p *toy) price(block int, point oracle.Point, estimate float64) (best oracle.Cut, value oracle.Value) {
	value.Cost = -infinity
	for _, piece := range p.pieces {
		at := piece.At(point.X)
		if point.Ray {
			at -= piece.Constant
		}
		switch {
		case piece.Block != block:
		case piece.Feasibility && at > 1e-7:
			return piece, oracle.Value{Cost: infinity}
		case !piece.Feasibility && p.lazy && point.T != nil && at > estimate:
			return piece, oracle.Value{Cost: at, Bound: true}
		case !piece.Feasibility && at > value.Cost:
			best, value.Cost = piece, at
		}
	}
	return best, value
}

func rowOf(cut *oracle.Cut, columns int) Row {
	q := bendersInequality(cut, columns)
	return Row{Index: q.index, Value: q.value, Lower: q.rhs, Upper: infinity}
}

func activity(row *Row, z []float64) float64 { return (*lp.Row)(row).Activity(z) }

func violation(cut *Row, request Request) float64 {
	return cut.Lower - activity(cut, slices.Concat(request.X, request.T))
}

// relaxed is the whole Benders reformulation as an LP.
func (p *toy) relaxed() *lp.Problem {
	free := slices.Repeat([]float64{infinity}, len(p.Weights))
	problem := &lp.Problem{Cost: slices.Concat(p.cost, p.Weights),
		Lower: slices.Concat(p.Lower, negated(free)), Upper: slices.Concat(p.Upper, free)}
	for _, row := range p.Rows {
		problem.Rows = append(problem.Rows, lp.Row(row))
	}
	for i := range p.pieces {
		problem.Rows = append(problem.Rows, lp.Row(rowOf(&p.pieces[i], len(p.cost))))
	}
	return problem
}

func load(t testing.TB, problem *lp.Problem) lp.Solver {
	t.Helper()
	solvers, err := backend.Open("")
	if err != nil {
		t.Fatal(err)
	}
	solver, err := solvers.New(problem)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(solver.Close)
	return solver
}

func solve(t testing.TB, solver lp.Solver) *lp.Solution {
	t.Helper()
	solution, err := solver.Solve(t.Context(), lp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

// request is the relaxation's optimum at a node after some cuts, seeded with the pieces that are tight there.
func (p *toy) request(t testing.TB, node box, cuts ...*Row) (request Request, feasible bool) {
	t.Helper()
	problem, columns := p.relaxed(), len(p.cost)
	copy(problem.Lower, node.lower)
	copy(problem.Upper, node.upper)
	for j := range columns {
		problem.Lower[j], problem.Upper[j] = max(problem.Lower[j], -window), min(problem.Upper[j], window)
	}
	for _, cut := range cuts {
		problem.Rows = append(problem.Rows, lp.Row(*cut))
	}
	solution := solve(t, load(t, problem))
	if solution.Status != lp.Optimal {
		return Request{}, false
	}
	request = Request{X: solution.X[:columns], T: solution.X[columns:], Lower: node.lower, Upper: node.upper}
	for i := range p.pieces {
		if row := rowOf(&p.pieces[i], columns); violation(&row, request) > -1e-7 {
			request.Seeds = append(request.Seeds, row)
		}
	}
	return request, true
}

// randomNode tightens a few integer columns, as branching would.
func (p *toy) randomNode(random *rand.Rand) box {
	node := box{slices.Clone(p.Lower), slices.Clone(p.Upper)}
	for j, integer := range p.Integer {
		lower, upper := max(p.Lower[j], -window), min(p.Upper[j], window)
		if integer && random.IntN(3) == 0 {
			if floor := lower + float64(random.IntN(int(upper-lower))); random.IntN(2) == 0 {
				node.upper[j] = floor
			} else {
				node.lower[j] = floor + 1
			}
		}
	}
	return node
}

func (p *toy) randomSplit(random *rand.Rand, x []float64) *Split {
	split := &Split{}
	for j, integer := range p.Integer {
		if value := float64(random.IntN(5) - 2); integer && value != 0 {
			split.Index, split.Value = append(split.Index, int32(j)), append(split.Value, value)
			split.Floor += value * x[j]
		}
	}
	if split.Floor = math.Floor(split.Floor); split.Index == nil {
		return nil
	}
	return split
}

// lowest enumerates the integer columns within a box, and returns the least activity of a row at a feasible point.
func (p *toy) lowest(t *testing.T, row *Row, within box) float64 {
	t.Helper()
	problem := p.relaxed()
	clear(problem.Cost)
	for k, j := range row.Index {
		problem.Cost[j] = row.Value[k]
	}
	solver, lowest := load(t, problem), infinity
	var enumerate func(j int)
	enumerate = func(j int) {
		switch {
		case j == len(p.cost):
			if solution := solve(t, solver); solution.Status == lp.Optimal {
				lowest = min(lowest, solution.Objective)
			} else if solution.Status != lp.Infeasible {
				lowest = -infinity
			}
		case !p.Integer[j]:
			enumerate(j + 1)
		default:
			for v := max(within.lower[j], -window); v <= min(within.upper[j], window); v++ {
				solver.SetColumnBounds(j, v, v)
				enumerate(j + 1)
			}
		}
	}
	enumerate(0)
	return lowest
}

func (p *toy) global() box { return box{p.Lower, p.Upper} }

func (p *toy) separator(t testing.TB, options Options) *Separator {
	t.Helper()
	s, err := New(p.Master, p, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func separate(t testing.TB, s *Separator, request Request) Result {
	t.Helper()
	result, err := s.Separate(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// converged lifts every early stop.
func converged(options Options) Options {
	options.Gap, options.Stall, options.MaxRounds = 1e-9, -1, -1
	return options
}

// eachFractionalRoot visits the seeded problems whose relaxation's optimum is fractional.
func eachFractionalRoot(t *testing.T, count uint64, columns int, kinds []kind, visit func(*toy, Request)) {
	t.Helper()
	visited := uint64(0)
	for seed := range count {
		p := newToy(seed, columns, kinds)
		if request, ok := p.request(t, box{}); ok && p.separator(t, Options{}).chooseSplit(request.X) != nil {
			visited++
			visit(p, request)
		}
	}
	if visited < count/3 {
		t.Fatalf("only %d of %d problems have a fractional root", visited, count)
	}
}

func (p *toy) addPiece(feasibility bool, constant float64, index []int32, slope ...float64) {
	p.pieces = append(p.pieces, oracle.Cut{Feasibility: feasibility, Constant: constant, Index: index, Slope: slope})
}
