package cglp

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// facilities is uncapacitated facility location, with a block for each customer and its closed-form oracle.
type facilities struct {
	opening []float64
	serving [][]float64 // by customer, then site
	nearest [][]int32
}

func newFacilities(opening []float64, serving [][]float64) *facilities {
	f := &facilities{opening: opening, serving: serving}
	for _, costs := range serving {
		order := make([]int32, len(opening))
		for site := range order {
			order[site] = int32(site)
		}
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(costs[a], costs[b]) })
		f.nearest = append(f.nearest, order)
	}
	return f
}

// randomFacilities draws its costs as Körkel and Ghosh's class a does.
func randomFacilities(size int) *facilities {
	random := rand.New(rand.NewPCG(5, 5))
	opening, serving := make([]float64, size), make([][]float64, size)
	for i := range size {
		opening[i] = float64(100 + random.IntN(101))
		for range size {
			serving[i] = append(serving[i], float64(1000+random.IntN(1001)))
		}
	}
	return newFacilities(opening, serving)
}

func (f *facilities) Separate(_ context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	answers := make([]oracle.Answer, len(points))
	for i, point := range points {
		for customer, order := range f.nearest {
			costs, critical := f.serving[customer], 0
			for open := point.X[order[0]]; open < 1-1e-9 && critical+1 < len(order); open += point.X[order[critical]] {
				critical++
			}
			cut := oracle.Cut{Block: customer, Constant: costs[order[critical]], Index: slices.Clone(order[:critical])}
			slices.Sort(cut.Index)
			for _, site := range cut.Index {
				cut.Slope = append(cut.Slope, costs[site]-cut.Constant)
			}
			cost := cut.At(point.X)
			answers[i].Values = append(answers[i].Values, oracle.Value{Cost: cost})
			if point.T == nil || cost > point.T[customer]+1e-9*cost {
				answers[i].Cuts = append(answers[i].Cuts, cut)
			}
		}
	}
	return answers, nil
}

// rootLoop is a master LP over the facilities.
type rootLoop struct {
	*facilities
	master  Master
	solver  lp.Solver
	benders []Row
}

func newRootLoop(t testing.TB, f *facilities) *rootLoop {
	sites, customers := len(f.opening), len(f.serving)
	ones := func(count int) []float64 { return slices.Repeat([]float64{1}, count) }
	some := Row{Index: slices.Sorted(slices.Values(f.nearest[0])), Value: ones(sites), Lower: 1, Upper: infinity}
	r := &rootLoop{facilities: f, master: Master{Lower: make([]float64, sites), Upper: ones(sites),
		Integer: slices.Repeat([]bool{true}, sites), Rows: []Row{some}, Weights: ones(customers)}}
	r.solver = load(t, &lp.Problem{Cost: slices.Concat(f.opening, ones(customers)), Rows: []lp.Row{lp.Row(some)},
		Lower: make([]float64, sites+customers),
		Upper: append(ones(sites), slices.Repeat([]float64{infinity}, customers)...)})
	return r
}

// converge adds Benders cuts until none is violated, and returns the bound and the point with its tight cuts.
func (r *rootLoop) converge(t testing.TB) (float64, Request) {
	sites := len(r.opening)
	for {
		solution := solve(t, r.solver)
		request := Request{X: slices.Clone(solution.X[:sites]), T: slices.Clone(solution.X[sites:])}
		answers, _ := r.Separate(t.Context(), []oracle.Point{{X: request.X, T: request.T}})
		for _, cut := range answers[0].Cuts {
			r.benders = append(r.benders, rowOf(&cut, sites))
			r.solver.AddRows([]lp.Row{lp.Row(rowOf(&cut, sites))})
		}
		if len(answers[0].Cuts) == 0 {
			for _, row := range r.benders {
				if activity(&row, solution.X) < row.Lower+1e-6 {
					request.Seeds = append(request.Seeds, row)
				}
			}
			return solution.Objective, request
		}
	}
}

func TestCutsRaiseTheRootBoundOfFacilityLocation(t *testing.T) {
	r := newRootLoop(t, randomFacilities(100))
	s, err := New(r.master, r, Options{})
	if err != nil {
		t.Fatal(err)
	}
	bound, request := r.converge(t)
	for range 3 {
		cut := separate(t, s, request).Cut
		if cut == nil {
			t.Fatal("a fractional vertex was not separated")
		}
		r.solver.AddRows([]lp.Row{lp.Row(*cut)})
		before := bound
		if bound, request = r.converge(t); bound < before+1e-3 {
			t.Errorf("the bound went from %v to %v", before, bound)
		}
	}
}

func BenchmarkSeparateFacilityLocation(b *testing.B) {
	r := newRootLoop(b, randomFacilities(250))
	_, request := r.converge(b)
	for _, norm := range []Norm{NormInfinity, NormOne} {
		b.Run(string(norm), func(b *testing.B) {
			for b.Loop() {
				s, err := New(r.master, r, Options{Norm: norm})
				if err != nil {
					b.Fatal(err)
				}
				separate(b, s, request)
			}
		})
	}
}
