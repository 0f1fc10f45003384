package backend_test

import (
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
