package cglp

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// balas solves the DCGLP as the paper writes it, with every piece of every cost. Its columns are κ, κ₀, ν, ν₀, the
// magnitudes of s, and τ. Without a split both sides are the whole relaxation.
func balas(t *testing.T, p *toy, request Request, norm Norm, units []float64) float64 {
	t.Helper()
	whole, point := p.relaxed(), slices.Concat(request.X, request.T)
	size := int32(len(point))
	tau := 3*size + 2
	problem := &lp.Problem{Cost: make([]float64, tau+1),
		Lower: slices.Repeat([]float64{-infinity}, int(tau+1)), Upper: slices.Repeat([]float64{infinity}, int(tau+1))}
	problem.Cost[tau], problem.Lower[size], problem.Lower[2*size+1] = 1, 0, 0
	add := func(index []int32, value []float64, lower, upper float64) {
		problem.Rows = append(problem.Rows, lp.Row{Index: index, Value: value, Lower: lower, Upper: upper})
	}
	for j := range size {
		whole.Rows = append(whole.Rows,
			lp.Row{Index: []int32{j}, Value: []float64{1}, Lower: whole.Lower[j], Upper: whole.Upper[j]})
	}
	own := slices.Repeat([]lp.Row{{Lower: -infinity, Upper: infinity}}, sides)
	if split := request.Split; split != nil {
		own[up] = lp.Row{Index: split.Index, Value: split.Value, Lower: split.Floor + 1, Upper: infinity}
		own[down] = lp.Row{Index: split.Index, Value: split.Value, Lower: -infinity, Upper: split.Floor}
	}
	for side, own := range own {
		for _, row := range append(slices.Clone(whole.Rows), own) {
			index := append(slices.Clone(row.Index), size)
			for k := range index {
				index[k] += int32(side) * (size + 1)
			}
			if finite(row.Lower) {
				add(index, append(slices.Clone(row.Value), -row.Lower), 0, infinity)
			}
			if finite(row.Upper) {
				add(index, append(slices.Clone(row.Value), -row.Upper), -infinity, 0)
			}
		}
	}
	add([]int32{size, 2*size + 1}, []float64{1, 1}, 1, 1)
	units = append(slices.Repeat([]float64{1}, len(p.cost)), units...)
	sum := lp.Row{Index: []int32{tau}, Value: []float64{1}, Upper: infinity}
	for j := range size {
		index := []int32{j, size + 1 + j, 2*size + 2 + j}
		add(index, []float64{1, 1, units[j]}, point[j], infinity)
		add(index, []float64{1, 1, -units[j]}, -infinity, point[j])
		add([]int32{tau, index[2]}, []float64{1, -1}, 0, infinity)
		sum.Index, sum.Value = append(sum.Index, index[2]), append(sum.Value, -1)
	}
	if norm == NormOne {
		problem.Rows = append(problem.Rows, sum)
	}
	if solution := solve(t, load(t, problem)); solution.Status == lp.Optimal {
		return solution.Objective
	}
	return infinity
}

func TestConvergedDistanceEqualsThatOfTheExplicitBalasLP(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, kinds := range [][]kind{binaries, bounded, unbounded} {
		for _, norm := range []Norm{NormInfinity, NormOne} {
			eachFractionalRoot(t, 60, 4, kinds, func(p *toy, request Request) {
				p.lazy = random.IntN(3) == 0
				s := p.separator(t, converged(Options{Norm: norm, Exact: true, NoStrengthening: true}))
				if request.Split = p.randomSplit(random, request.X); request.Split == nil || random.IntN(2) == 0 {
					request.Split = s.chooseSplit(request.X)
				}
				result := separate(t, s, request)
				want := balas(t, p, request, norm, s.unitsFor(nil))
				if !near(result.Distance, want) {
					t.Errorf("norm %s: the distance is %v; want %v", norm, result.Distance, want)
				}
				if want > 1e-5 && finite(want) &&
					(result.Cut == nil || !near(depth(t, s, result.Cut, request, p.global()), want)) {
					t.Errorf("norm %s: %+v is not of depth %v", norm, result.Cut, want)
				}
			})
		}
	}
}

func TestASideWithoutWeightIsAskedAboutAsADirection(t *testing.T) {
	rays := 0
	for _, norm := range []Norm{NormInfinity, NormOne} {
		for _, empty := range []Row{{Lower: -infinity, Upper: 0.5}, {Lower: 0.5, Upper: infinity}} {
			// One side is empty, and the seed makes the cost seem to fall for ever along x₁.
			p := &toy{cost: []float64{0, 0}, Master: Master{Lower: []float64{0, 0}, Upper: []float64{1, infinity},
				Integer: []bool{true, false}, Weights: []float64{1}}}
			empty.Index, empty.Value = []int32{0}, []float64{1}
			p.Rows = []Row{empty}
			p.addPiece(false, 0, []int32{1}, -1)
			p.addPiece(false, -10, []int32{1}, 1)
			s := p.separator(t, converged(Options{Norm: norm, Exact: true}))
			request := Request{X: []float64{0.5, 2}, T: []float64{-20}, Seeds: []Row{rowOf(&p.pieces[0], 2)}}
			request.Split = s.chooseSplit(request.X)
			got := separate(t, s, request).Distance
			if want := balas(t, p, request, norm, s.unitsFor(nil)); !near(got, want) {
				t.Errorf("norm %s: the distance is %v; want %v", norm, got, want)
			}
			if slices.ContainsFunc(slices.Concat(p.calls...), func(point oracle.Point) bool { return point.Ray }) {
				rays++
			}
		}
	}
	if rays == 0 {
		t.Error("no side was ever a direction of recession")
	}
}

// depth is the distance from the point to what a cut leaves of a box.
func depth(t *testing.T, s *Separator, cut *Row, request Request, within box) float64 {
	t.Helper()
	left := &toy{cost: request.X, Master: Master{Lower: within.lower, Upper: within.upper, Weights: s.weights}}
	left.Rows, request.Split = []Row{*cut}, nil
	return balas(t, left, request, s.options.Norm, s.unitsFor(nil))
}

func TestTheApproxOracleBracketsTheExactDistanceAsTheorem2Says(t *testing.T) {
	farther := 0
	for _, norm := range []Norm{NormInfinity, NormOne} {
		eachFractionalRoot(t, 60, 8, binaries, func(p *toy, request Request) {
			s := p.separator(t, converged(Options{Norm: norm, NoStrengthening: true}))
			request.Split = s.chooseSplit(request.X)
			result := separate(t, s, request)
			exact := balas(t, p, request, norm, s.unitsFor(nil))
			if result.Distance < exact-1e-6 || (result.Distance > 1e-6) != (exact > 1e-6) {
				t.Errorf("norm %s: the approximate distance is %v, and the exact one %v", norm, result.Distance, exact)
			}
			if exact > 1e-6 && finite(exact) &&
				(result.Cut == nil || depth(t, s, result.Cut, request, p.global()) > exact+1e-6) {
				t.Errorf("norm %s: %+v must have a depth of at most %v", norm, result.Cut, exact)
			}
			if result.Distance > exact+1e-4 {
				farther++
			}
		})
	}
	if farther == 0 {
		t.Error("the ApproxOracle never differed from the Oracle")
	}
}

func TestTheGapBoundsWhatAnEarlyStopLoses(t *testing.T) {
	for _, norm := range []Norm{NormInfinity, NormOne} {
		eachFractionalRoot(t, 40, 6, bounded, func(p *toy, request Request) {
			s := p.separator(t, Options{Norm: norm, Exact: true, Gap: 0.3, Stall: -1, MaxRounds: -1})
			request.Split = s.chooseSplit(request.X)
			got := separate(t, s, request).Distance
			if exact := balas(t, p, request, norm, s.unitsFor(nil)); got > exact+1e-6 || got < 0.69*exact-1e-6 {
				t.Errorf("norm %s: stopped at %v, with the exact distance %v", norm, got, exact)
			}
		})
	}
}
