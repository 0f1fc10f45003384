package cglp

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// history is the results of a few separations in a row at a node, each after the cuts before it.
func history(t *testing.T, seed uint64, options Options) []Result {
	t.Helper()
	p := newToy(seed, 8, binaries)
	s := p.separator(t, options)
	node := box{slices.Clone(p.Lower), slices.Clone(p.Upper)}
	node.upper[0] = 0
	var results []Result
	var cuts []*Row
	for range 5 {
		request, ok := p.request(t, node, cuts...)
		if !ok {
			break
		}
		result := separate(t, s, request)
		if results = append(results, result); result.Cut != nil {
			cuts = append(cuts, result.Cut)
		}
	}
	return results
}

func TestEachOptionChangesTheResults(t *testing.T) {
	for name, pair := range map[string][2]Options{
		"norm":            {{Norm: NormInfinity}, {Norm: NormOne}},
		"largest index":   {{}, {Rule: LargestIndex}},
		"random":          {{}, {Rule: Random}},
		"seed":            {{Rule: Random}, {Rule: Random, Seed: 1}},
		"strengthening":   {{}, {NoStrengthening: true}},
		"lifting":         {{Exact: true}, {Exact: true, NoLifting: true}},
		"exact":           {{}, {Exact: true}},
		"accumulate none": {{Accumulate: AccumulateAll}, {Accumulate: AccumulateNone}},
		"lower index":     {{Accumulate: AccumulateAll}, {Accumulate: AccumulateLowerIndex}},
		"some lower":      {{Accumulate: AccumulateNone}, {Accumulate: AccumulateLowerIndex}},
		"by-products":     {{}, {ByProductShare: 1}},
		"gap":             {{Stall: -1}, {Stall: -1, Gap: 0.5}},
		"stall":           {{Stall: -1, Gap: 0.05}, {Stall: 1, Gap: 0.05}},
		"rounds":          {{}, {MaxRounds: 1}},
		"fresh":           {{}, {Fresh: true}},
	} {
		differs := false
		for seed := uint64(0); seed < 40 && !differs; seed++ {
			differs = !reflect.DeepEqual(history(t, seed, pair[0]), history(t, seed, pair[1]))
		}
		if !differs {
			t.Errorf("%s has no effect", name)
		}
	}
}

func TestTheSameSeedGivesTheSameResults(t *testing.T) {
	options := Options{Rule: Random, Seed: 7}
	for seed := range uint64(5) {
		if !reflect.DeepEqual(history(t, seed, options), history(t, seed, options)) {
			t.Errorf("problem %d: two runs differ", seed)
		}
	}
}

func TestARoundIsOneCallWithBothPointsAndEveryBlock(t *testing.T) {
	pairs := 0
	eachFractionalRoot(t, 20, 5, bounded, func(p *toy, request Request) {
		s := p.separator(t, Options{MaxRounds: 2})
		request.Split = s.chooseSplit(request.X)
		if result := separate(t, s, request); result.Rounds != len(p.calls) || result.Rounds > 2 {
			t.Errorf("%d rounds took %d calls", result.Rounds, len(p.calls))
		}
		for _, points := range p.calls {
			for _, point := range points {
				for j, x := range point.X {
					if point.Blocks != nil || x < p.Lower[j] || x > p.Upper[j] {
						t.Errorf("%+v must ask every block, within the bounds", point)
					}
				}
			}
			if column, floor := request.Split.Index[0], request.Split.Floor; len(points) == 2 {
				if pairs++; points[0].X[column] < floor+1-1e-6 || points[1].X[column] > floor+1e-6 {
					t.Errorf("%+v must be one on each side", points)
				}
			}
		}
	})
	if pairs < 10 {
		t.Errorf("only %d rounds had two points", pairs)
	}
}

func TestByProductsAreTheMostViolatedShare(t *testing.T) {
	eachFractionalRoot(t, 15, 6, binaries, func(p *toy, request Request) {
		p.pieces = slices.DeleteFunc(p.pieces, func(cut oracle.Cut) bool { return cut.Feasibility })
		all := separate(t, p.separator(t, Options{ByProductShare: 1}), request).ByProducts
		half := separate(t, p.separator(t, Options{ByProductShare: 0.5}), request).ByProducts
		none := separate(t, p.separator(t, Options{ByProductShare: -1}), request).ByProducts
		if !reflect.DeepEqual(half, all[:(len(all)+1)/2]) || none != nil {
			t.Errorf("of %d by-products, a half is %d and none is %d", len(all), len(half), len(none))
		}
		last := infinity
		for _, cut := range all {
			violation := p.Weights[cut.Block] * (cut.At(request.X) - request.T[cut.Block])
			if violation > last+1e-9 {
				t.Errorf("a violation of %v follows one of %v", violation, last)
			}
			last = violation
		}
	})
}

func TestOwnCutsAmongTheSeedsAreNotAccumulated(t *testing.T) {
	eachFractionalRoot(t, 15, 6, binaries, func(p *toy, first Request) {
		var results [2]Result
		for seeded := range results {
			s := p.separator(t, Options{Accumulate: AccumulateNone})
			cut := separate(t, s, first).Cut
			if cut == nil {
				return
			}
			request, ok := p.request(t, box{}, cut)
			if !ok {
				return
			}
			if seeded == 1 {
				request.Seeds = append(request.Seeds, *cut)
			}
			results[seeded] = separate(t, s, request)
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Errorf("%+v became %+v", results[0], results[1])
		}
	})
}

func TestAlgorithm3NeedsNoBranching(t *testing.T) {
	for _, norm := range []Norm{NormInfinity, NormOne} {
		eachFractionalRoot(t, 30, 3, binaries, func(p *toy, request Request) {
			s := p.separator(t, converged(Options{Norm: norm, Rule: LargestIndex, Accumulate: AccumulateLowerIndex}))
			var cuts []*Row
			for feasible := true; feasible && s.chooseSplit(request.X) != nil; {
				result := separate(t, s, request)
				if result.Infeasible {
					return
				}
				if result.Cut == nil || len(cuts) > 300 {
					t.Fatalf("norm %s: stuck at %v after %d cuts", norm, request.X, len(cuts))
				}
				cuts = append(cuts, result.Cut)
				if request, feasible = p.request(t, box{}, cuts...); !feasible {
					return
				}
			}
			objective := &Row{Value: slices.Concat(p.cost, p.Weights)}
			for j := range objective.Value {
				objective.Index = append(objective.Index, int32(j))
			}
			got, want := activity(objective, slices.Concat(request.X, request.T)), p.lowest(t, objective, p.global())
			if !near(got, want) {
				t.Errorf("norm %s: ended at %v; the optimum is %v", norm, got, want)
			}
		})
	}
}

func TestTheDistanceDoesNotDependOnTheCostsCurrency(t *testing.T) {
	eachFractionalRoot(t, 15, 5, bounded, func(p *toy, request Request) {
		want := separate(t, p.separator(t, converged(Options{})), request).Distance
		const rate = 1e6
		for i := range p.pieces {
			if piece := &p.pieces[i]; !piece.Feasibility {
				piece.Constant *= rate
				for k := range piece.Slope {
					piece.Slope[k] *= rate
				}
			}
		}
		for block := range request.T {
			request.T[block] *= rate
		}
		for _, seed := range request.Seeds {
			if last := len(seed.Index) - 1; int(seed.Index[last]) >= len(p.cost) {
				seed.Value[last] /= rate
			}
		}
		if got := separate(t, p.separator(t, converged(Options{})), request).Distance; !near(got, want) {
			t.Errorf("the distance %v became %v", want, got)
		}
	})
}

func TestTheRulesPickTheirColumns(t *testing.T) {
	p, x := newToy(0, 5, binaries), []float64{0.3, 0.5, 1, 0.9, 0}
	if column := p.separator(t, Options{Rule: LargestIndex}).chooseSplit(x).Index[0]; column != 3 {
		t.Errorf("the largest fractional index is 3; got %d", column)
	}
	s := p.separator(t, Options{})
	for _, want := range []int32{1, 0, 3, 0} {
		s.call++
		got := s.chooseSplit(x).Index[0]
		if s.rest(got, got != 1); got != want {
			t.Errorf("call %d split column %d; want %d, the best rested", s.call, got, want)
		}
	}
	integral := Request{X: []float64{0, 1, 1, 0, 0}, T: make([]float64, len(p.Weights))}
	if result := separate(t, s, integral); result.Cut != nil || len(p.calls) > 0 {
		t.Errorf("an integral point has no split; got %+v", result)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	p, good := strip(1)
	var failures []error
	for _, options := range []Options{{Norm: "2"}, {Rule: "best"}, {Accumulate: "some"}, {ByProductShare: 2},
		{ByProductShare: math.NaN()}, {Gap: -1}, {Gap: 1}, {Solver: "none"}} {
		_, err := New(p.Master, p, options)
		failures = append(failures, err)
	}
	for _, m := range []Master{{Lower: []float64{0}}, {Weights: []float64{-1}},
		{Rows: []Row{{Index: []int32{0}, Value: []float64{1}}}}} {
		_, err := New(m, p, Options{})
		failures = append(failures, err)
	}
	for _, request := range []Request{
		{X: good.X}, {X: good.X, T: []float64{-infinity}}, {X: good.X, T: good.T, Lower: p.Lower},
		{X: good.X, T: good.T, Split: &Split{}},
		{X: good.X, T: good.T, Split: &Split{Index: []int32{0}, Value: []float64{0.5}}},
		{X: good.X, T: good.T, Seeds: []Row{{Index: []int32{3}, Value: []float64{1}}}},
	} {
		_, err := p.separator(t, Options{}).Separate(t.Context(), request)
		failures = append(failures, err)
	}
	for i, err := range failures {
		if _, ok := errors.AsType[*model.InputError](err); !ok {
			t.Errorf("case %d: got %v; want an input error", i, err)
		}
	}
}

type oracleFunc func(context.Context, []oracle.Point) ([]oracle.Answer, error)

func (f oracleFunc) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	return f(ctx, points)
}

func TestCancellationDuringARoundIsReturned(t *testing.T) {
	p, request := strip(1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := p.separator(t, Options{})
	s.typical = oracleFunc(func(ctx context.Context, _ []oracle.Point) ([]oracle.Answer, error) {
		cancel()
		return nil, ctx.Err()
	})
	if _, err := s.Separate(ctx, request); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// troubled is a back end that loses its way after some solves, and until then garbles its duals.
type troubled struct {
	lp.Backend
	lp.Solver
	solves int
}

func (b *troubled) New(p *lp.Problem) (_ lp.Solver, err error) {
	b.Solver, err = b.Backend.New(p)
	return b, err
}

func (b *troubled) Solve(ctx context.Context, options lp.Options) (*lp.Solution, error) {
	if b.solves--; b.solves < 0 {
		return nil, lp.ErrNumerical
	}
	solution, err := b.Solver.Solve(ctx, options)
	if err == nil {
		for i := range solution.Duals {
			solution.Duals[i] *= 1 + 0.01*math.Sin(float64(i))
		}
	}
	return solution, err
}

func TestATroubledLPGivesAValidCutOrNone(t *testing.T) {
	cuts := 0
	eachFractionalRoot(t, 20, 4, bounded, func(p *toy, request Request) {
		for _, solves := range []int{0, 3, 6} {
			s := p.separator(t, Options{})
			s.backend = &troubled{Backend: s.backend, solves: solves}
			if cut := separate(t, s, request).Cut; cut != nil {
				if cuts++; solves == 0 || p.lowest(t, cut, p.global()) < cut.Lower-1e-7 {
					t.Errorf("after %d solves, %+v is not valid", solves, *cut)
				}
			}
		}
	})
	if cuts < 10 {
		t.Errorf("only %d cuts survived", cuts)
	}
}
