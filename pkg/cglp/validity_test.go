package cglp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomOptions(random *rand.Rand) Options {
	return Options{
		Norm:            []Norm{NormInfinity, NormOne}[random.IntN(2)],
		Rule:            []Rule{MostFractional, LargestIndex, Random}[random.IntN(3)],
		Accumulate:      []Accumulation{AccumulateAll, AccumulateNone, AccumulateLowerIndex}[random.IntN(3)],
		NoStrengthening: random.IntN(4) == 0,
		NoLifting:       random.IntN(6) == 0,
		Exact:           random.IntN(2) == 0,
		Fresh:           random.IntN(2) == 0,
		Gap:             []float64{0, 1e-9, 0.5}[random.IntN(3)],
		Stall:           random.IntN(3) - 1,
		MaxRounds:       random.IntN(4) - 1,
	}
}

func TestNoCutRemovesAFeasiblePoint(t *testing.T) {
	for name, family := range map[string]struct {
		columns int
		kinds   []kind
	}{"binary": {6, binaries}, "general": {4, bounded}, "unbounded": {3, unbounded}} {
		t.Run(name, func(t *testing.T) {
			cuts := 0
			for seed := range uint64(60) {
				cuts += cutAtRandomNodes(t, seed, newToy(seed, family.columns, family.kinds))
			}
			if cuts < 90 {
				t.Errorf("only %d cuts were found", cuts)
			}
		})
	}
}

func cutAtRandomNodes(t *testing.T, seed uint64, p *toy) int {
	random := rand.New(rand.NewPCG(seed, 2))
	p.lazy = seed%4 == 0
	s := p.separator(t, randomOptions(random))
	var cuts []*Row
	for call := range 6 {
		node := p.global()
		if call%2 == 1 {
			node = p.randomNode(random)
		}
		request, ok := p.request(t, node, cuts...)
		if !ok {
			continue
		}
		if random.IntN(3) == 0 {
			request.Split = p.randomSplit(random, request.X)
		}
		if random.IntN(8) == 0 {
			request.Seeds = nil
		}
		result := separate(t, s, request)
		if result.Infeasible && p.lowest(t, &Row{}, node) != infinity {
			t.Errorf("seed %d, call %d: a feasible node was called infeasible", seed, call)
		}
		if cut := result.Cut; cut != nil {
			if lowest := p.lowest(t, cut, p.global()); lowest < cut.Lower-1e-7 {
				t.Errorf("seed %d, call %d: %+v removes a point of activity %v", seed, call, *cut, lowest)
			}
			if violation(cut, request) <= 0 {
				t.Errorf("seed %d, call %d: the point satisfies its cut", seed, call)
			}
			cuts = append(cuts, cut)
		}
	}
	return len(cuts)
}

func dense(cut *Row, size int) []float64 {
	values := make([]float64, size)
	for k, j := range cut.Index {
		values[j] = cut.Value[k]
	}
	return values
}

func TestStrengthenedCutsDominate(t *testing.T) {
	for _, kinds := range [][]kind{binaries, bounded} {
		stronger := 0
		eachFractionalRoot(t, 80, 7, kinds, func(p *toy, request Request) {
			plain := separate(t, p.separator(t, Options{NoStrengthening: true}), request).Cut
			strong := separate(t, p.separator(t, Options{}), request).Cut
			if plain == nil {
				return
			}
			size := len(p.cost) + len(p.Weights)
			before, after := dense(plain, size), dense(strong, size)
			cost := slices.IndexFunc(before[len(p.cost):], func(v float64) bool { return v > 0 })
			if cost < 0 {
				return
			}
			// Both have the same t part, so their difference is an affine function on the box.
			scale := before[len(p.cost)+cost] / after[len(p.cost)+cost]
			least := scale*strong.Lower - plain.Lower
			most := least
			for j := range p.cost {
				slope := before[j] - scale*after[j]
				least += min(slope*p.Lower[j], slope*p.Upper[j])
				most += max(slope*p.Lower[j], slope*p.Upper[j])
			}
			if least < -1e-7 {
				t.Errorf("%+v is weaker than %+v by %v", *strong, *plain, -least)
			}
			if most > 1e-3 {
				stronger++
			}
		})
		if stronger < 5 {
			t.Errorf("only %d cuts were strengthened", stronger)
		}
	}
}

func TestLiftedCutsKeepTheirViolation(t *testing.T) {
	lifted := 0
	for seed := range uint64(80) {
		p := newToy(seed, 7, binaries)
		node := p.randomNode(rand.New(rand.NewPCG(seed, 3)))
		request, ok := p.request(t, node)
		if !ok {
			continue
		}
		s := p.separator(t, converged(Options{Exact: true, NoStrengthening: true}))
		result := separate(t, s, request)
		if result.Cut == nil || !finite(result.Distance) {
			continue
		}
		lifted++
		if got := depth(t, s, result.Cut, request, node); !near(got, result.Distance) {
			t.Errorf("seed %d: the lifted cut's depth at the node is %v; want %v", seed, got, result.Distance)
		}
	}
	if lifted < 30 {
		t.Errorf("only %d cuts were lifted", lifted)
	}
}

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-6+1e-5*min(math.Abs(a), math.Abs(b))
}

// strip has x₀ between 0.3 and 0.6 unless x₁ makes room, and a cost of x₀ + x₁.
func strip(room float64) (*toy, Request) {
	both := []int32{0, 1}
	p := &toy{cost: []float64{0, 0}}
	p.Master = Master{Lower: []float64{0, 0}, Upper: []float64{1, 1}, Integer: []bool{true, true}}
	p.Weights = []float64{1}
	p.addPiece(false, 0, both, 1, 1)
	p.addPiece(true, 0.3, both, -1, 0)
	p.addPiece(true, -0.6, both, 1, -room)
	seed := rowOf(&p.pieces[0], 2)
	return p, Request{X: []float64{0.3, 0}, T: []float64{0.3}, Seeds: []Row{seed}}
}

func TestTwoEmptySidesProveOnlyTheNodeInfeasible(t *testing.T) {
	p, request := strip(1)
	atRoot := separate(t, p.separator(t, converged(Options{})), request)
	if atRoot.Infeasible || atRoot.Cut == nil || atRoot.Distance != infinity {
		t.Fatalf("the ApproxOracle's own fixing must give a cut and no proof; got %+v", atRoot)
	}
	if lowest := p.lowest(t, atRoot.Cut, p.global()); lowest < atRoot.Cut.Lower-1e-9 {
		t.Errorf("%+v removes a point of activity %v", *atRoot.Cut, lowest)
	}
	request.Lower, request.Upper = []float64{0, 0}, []float64{1, 0}
	if result := separate(t, p.separator(t, converged(Options{})), request); !result.Infeasible {
		t.Errorf("at the node x₁ = 0: got %+v", result)
	}
	if result := separate(t, p.separator(t, converged(Options{NoLifting: true})), request); result.Infeasible {
		t.Errorf("without lifting the node's bounds must be ignored; got %+v", result)
	}
}

func TestAnInfeasibleProblemIsProvenSoAtTheRoot(t *testing.T) {
	p, request := strip(0)
	if result := separate(t, p.separator(t, converged(Options{})), request); !result.Infeasible {
		t.Errorf("got %+v", result)
	}
}

func TestOneEmptySideLeavesTheOther(t *testing.T) {
	p, request := strip(0)
	p.pieces = p.pieces[:2]
	result := separate(t, p.separator(t, converged(Options{Exact: true, Norm: NormOne})), request)
	if result.Cut == nil || result.Infeasible || result.Distance < 0.7-1e-6 {
		t.Fatalf("the point is at least 0.7 from the side x₀ = 1; got %+v", result)
	}
	if lowest := p.lowest(t, result.Cut, p.global()); !near(lowest, result.Cut.Lower) {
		t.Errorf("%+v must touch the feasible set, whose least activity is %v", *result.Cut, lowest)
	}
}

func TestCutsHaveNoTinyCoefficients(t *testing.T) {
	eachFractionalRoot(t, 20, 5, binaries, func(p *toy, _ Request) {
		for i := range p.pieces {
			p.pieces[i].Slope[4] *= 1e-11
		}
		p.Rows = nil
		request, ok := p.request(t, box{})
		if !ok {
			return
		}
		cut := separate(t, p.separator(t, Options{}), request).Cut
		if cut == nil {
			return
		}
		if slices.ContainsFunc(cut.Value, func(v float64) bool { return math.Abs(v) < 1e-10 }) {
			t.Errorf("%+v has a tiny coefficient", *cut)
		}
		if lowest := p.lowest(t, cut, p.global()); lowest < cut.Lower-1e-9 {
			t.Errorf("%+v removes a point of activity %v", *cut, lowest)
		}
	})
}
