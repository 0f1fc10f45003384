package backend_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/cgl"
)

// leastActivity returns the least value of a cut's terms over the integer points of p.
func leastActivity(t *testing.T, p *lp.Problem, cut lp.Row) float64 {
	priced := *p
	priced.Cost = make([]float64, len(p.Cost))
	for k, j := range cut.Index {
		priced.Cost[j] = cut.Value[k]
	}
	least, _ := bruteForce(t, &priced)
	return least
}

func TestCutsRemoveTheVertexAndNoIntegerPoint(t *testing.T) {
	families := map[string]cgl.Options{"gomory": {Gomory: true}, "mir": {MIR: true}, "cover": {Cover: true}}
	onEach(t, func(t *testing.T, b lp.Backend) {
		for name, options := range families {
			count := 0
			for seed := range uint64(200) {
				random := rand.New(rand.NewPCG(seed, 5))
				options.MaxSupport = 4 + random.IntN(8)
				count += cutRounds(t, b, randomMIP(random), options, seed)
			}
			if count < 5 {
				t.Errorf("only %d %s cuts were found", count, name)
			}
		}
	})
}

// cutRounds adds three rounds of cuts to p, checks each cut, and counts them.
func cutRounds(t *testing.T, b lp.Backend, p *lp.Problem, options cgl.Options, seed uint64) int {
	solver, original := open(t, b, p), *p
	defer solver.Close()
	for range 3 {
		vertex := solve(t, solver, lp.Options{})
		if vertex.Status != lp.Optimal {
			break
		}
		cuts, err := cgl.Cuts(p, solver.Basis(nil), options)
		if err != nil {
			t.Fatal(err)
		}
		for _, cut := range cuts {
			if cut.Activity(vertex.X) >= cut.Lower || len(cut.Index) > options.MaxSupport {
				t.Errorf("seed %d, %+v: %+v is too long, or keeps the vertex", seed, options, cut)
			}
			if least := leastActivity(t, &original, cut); least < cut.Lower-1e-7 {
				t.Errorf("seed %d, %+v: %+v removes an integer point with activity %v", seed, options, cut, least)
			}
		}
		p.Rows = slices.Concat(p.Rows, cuts)
		solver.AddRows(cuts)
	}
	return len(p.Rows) - len(original.Rows)
}

// dearMaster has four binaries, and two cost variables whose cuts have slopes of about 1e8.
func dearMaster(random *rand.Rand) *lp.Problem {
	draw := func() float64 { return 1e7 * float64(random.IntN(41)-20) }
	p := &lp.Problem{
		Cost: []float64{draw() / 9, draw() / 9, draw() / 9, draw() / 9, 0.5, 0.5}, Integer: []bool{true, true, true, true, false, false},
		Lower: make([]float64, 6), Upper: []float64{1, 1, 1, 1, math.Inf(1), math.Inf(1)},
	}
	for i := range int32(8) {
		p.Rows = append(p.Rows, lp.Row{
			Index: []int32{0, 1, 2, 3, 4 + i%2}, Value: []float64{draw(), draw(), draw(), draw(), 1}, Lower: draw(), Upper: math.Inf(1),
		})
	}
	return p
}

func TestCutsKeepACostVariableThatDwarfsTheIntegers(t *testing.T) {
	onEach(t, func(t *testing.T, b lp.Backend) {
		count := 0
		for seed := range uint64(60) {
			count += cutRounds(t, b, dearMaster(rand.New(rand.NewPCG(seed, 6))), cgl.Options{Gomory: true, MIR: true, MaxSupport: 6}, seed)
		}
		if count < 5 {
			t.Errorf("only %d cuts were found", count)
		}
	})
}

// This master has had rounds of cuts, so its cost variables have coefficients both of 1 beside 1e8 and of 1e-8 beside 1.
func TestCutsOfABadlyScaledMasterKeepItsOptimum(t *testing.T) {
	inf := math.Inf(1)
	p := &lp.Problem{
		Cost: []float64{-3e6, 5.875e6, 7e6, 7e6, 0.125, 0.625, 0.125, 0.125}, Integer: []bool{true, true, true, true, false, false, false, false},
		Lower: []float64{0, 0, 0, 0, 3.875e6, -1.2125e7, 2.4875e7, 6e6}, Upper: []float64{1, 1, 1, 1, inf, inf, inf, inf},
		Rows: []lp.Row{{Index: []int32{2, 3}, Value: []float64{1, 1}, Lower: 1, Upper: 1}},
	}
	for _, dense := range [][9]float64{ // the last number is the lower side
		{0, -2, -2, 0, 0, 0, 0, 0, -8},
		{0, -1, 0, 1, 0, 0, 0, 0, 0},
		{0, -1125000, -23000000, 19000000, 0, 0, 1, 0, 24875000},
		{0, 0.056818217, 1, -1, 0, 0, 0, 3.0303049e-08, 4.0265163},
		{0.0023817466, -0.0023817466, -1, -0.15924369, 1.9053973e-08, 3.4897766e-08, 0, 0, -0.10841186},
		{-1, 0, -0.33333333, -0.33333333, 0, 7.3781291e-08, 0, 0, -1.2279319},
		{23000000, -125000, 23000000, -23000000, 0, 1, 0, 0, -12125000},
		{0, 0, 0.5, -1, 0, 1.7588939e-07, 0, 0, -1.6326594},
		{0, -1125000, 74000000, -79125000, 0, 0, 1, 0, 23750000},
		{0, -0.037777503, 0.84690014, -1, 0, 0, 3.3580003e-08, 0, 2.454542},
		{-1, -0.0053069934, -0.031954026, -0.75429479, 0, 1.0793377e-07, 4.7173275e-09, 0, -1.1148096},
		{0, -1125000, 4000000, -8000000, 0, 0, 1, 0, 24875000},
		{2.01e+08, -125000, -2.24e+08, 1.8e+08, 1, 0, 0, 0, 3875000},
		{0, -125000, -23000000, 23000000, 0, 1, 0, 0, -12125000},
		{-0.76887861, -0.0022883292, -1, -0.57665881, 1.8306633e-08, 0, 0, 0, -0.50800947},
		{-0.76062664, 0.012734545, -1, 0.50131206, 7.1098287e-09, 0, 0, 7.265746e-09, -0.08325737},
		{-0.84753162, 0.00031788356, -1, -1, 2.6027843e-08, 0, 0, 1.9047274e-09, -0.58644942},
		{-2.115e+08, -125000, -2.24125e+08, 1.485e+08, 1, 0, 0, 0, -2.0775e+08},
		{-66000000, -125000, 0, -66000000, 0, 1, 0, 0, -78125000},
	} {
		row := lp.Row{Lower: dense[8], Upper: inf}
		for j, value := range dense[:8] {
			if value != 0 {
				row.Index, row.Value = append(row.Index, int32(j)), append(row.Value, value)
			}
		}
		p.Rows = append(p.Rows, row)
	}
	onEach(t, func(t *testing.T, b lp.Backend) {
		solver := open(t, b, p)
		defer solver.Close()
		solve(t, solver, lp.Options{})
		cuts, err := cgl.Cuts(p, solver.Basis(nil), cgl.Options{Gomory: true, MIR: true, Cover: true})
		if err != nil {
			t.Fatal(err)
		}
		for _, cut := range cuts {
			if cut.Activity([]float64{1, 0, 1, 0, 2.28e8, 1.1e7, 4.8e7, 1e8}) < cut.Lower-1e-6 {
				t.Errorf("%+v removes a solution", cut)
			}
		}
	})
}
