package sunder_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/cglp"
	"github.com/sunder-opt/sunder/pkg/model"
)

var (
	seeds     = flag.Uint64("seeds", 150, "how many random problems each property is tried on")
	firstSeed = flag.Uint64("first-seed", 0, "the first of them")
)

func forSeeds(t *testing.T, share uint64, property func(t *testing.T, seed uint64)) {
	t.Helper()
	for seed := *firstSeed; seed < *firstSeed+max(1, *seeds/share); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { property(t, seed) })
	}
}

func solve(t *testing.T, p *model.Problem, options sunder.Options) *sunder.Result {
	t.Helper()
	if options.TimeLimit == 0 {
		options.TimeLimit = 2 * time.Minute // turns a hang into a failure that names its case
	}
	result, err := sunder.Solve(t.Context(), p, options)
	if err != nil {
		t.Fatalf("%+v: %v", options, err)
	}
	return result
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*max(1, math.Abs(b)) }

// agree solves p under the options, with the reference's solution as the debug solution, and compares the two.
func agree(t *testing.T, p *model.Problem, reference *sunder.Result, name string, options sunder.Options) *sunder.Result {
	t.Helper()
	options.Gap, options.DebugSolution = 1e-7, reference.FirstStage
	result := solve(t, p, options)
	if result.Status != reference.Status {
		t.Errorf("%s: %s (%s), but the extensive form is %s", name, result.Status, result.Message, reference.Status)
		return result
	}
	if result.Status != sunder.StatusOptimal {
		return result
	}
	if !near(*result.Objective, *reference.Objective, 1e-6) || !near(*result.Bound, *reference.Objective, 1e-6) {
		t.Errorf("%s: objective %v and bound %v, but the extensive form gives %v",
			name, *result.Objective, *result.Bound, *reference.Objective)
	}
	if wrongSide := *result.Bound - *result.Objective; wrongSide != 0 && (wrongSide < 0) == p.Maximize {
		t.Errorf("%s: the bound %v is on the wrong side of %v", name, *result.Bound, *result.Objective)
	}
	price, err := sunder.Evaluate(t.Context(), p, result.FirstStage, sunder.Options{Threads: 1})
	if err != nil || !price.Feasible || !near(*price.Objective, *result.Objective, 1e-7) {
		t.Errorf("%s: the first stage does not cost its objective %v: %+v, %v", name, *result.Objective, price, err)
	}
	return result
}

func extensive(t *testing.T, p *model.Problem) *sunder.Result {
	t.Helper()
	return solve(t, p, sunder.Options{Method: sunder.MethodExtensive, Gap: 1e-8})
}

func everyNode(options cglp.Options) sunder.Options {
	return sunder.Options{
		Method: sunder.MethodDisjunctive, Disjunctive: sunder.Disjunctive{Options: options, RootRounds: 2, Frequency: 1},
	}
}

func configurations() map[string]sunder.Options {
	tree, sequential := sunder.MethodTree, sunder.MethodSequential
	return map[string]sunder.Options{
		"auto":         {},
		"sequential":   {Method: sequential},
		"tree":         {Method: tree, Threads: 1},
		"disjunctive":  {Method: sunder.MethodDisjunctive},
		"every node":   everyNode(cglp.Options{}),
		"unified":      {Method: tree, Oracle: sunder.OracleUnified},
		"pareto":       {Method: tree, Oracle: sunder.OraclePareto},
		"single cut":   {Method: tree, Groups: 1},
		"two groups":   {Method: sequential, Groups: 2, Oracle: sunder.OracleUnified},
		"unstabilized": {Method: tree, Stabilization: sunder.StabilizationNone, Groups: sunder.MultiCut},
		"in-out":       {Method: sequential, Stabilization: sunder.StabilizationInOut, Oracle: sunder.OraclePareto},
		"trust region": {Method: tree, Stabilization: sunder.StabilizationTrustRegion},
	}
}

func TestEveryMethodAndOracleAgreesWithTheExtensiveForm(t *testing.T) {
	statuses := map[sunder.Status]int{}
	forSeeds(t, 1, func(t *testing.T, seed uint64) {
		p := testproblem.Draw(seed, testproblem.Shape{})
		reference := extensive(t, p)
		statuses[reference.Status]++
		for name, options := range configurations() {
			agree(t, p, reference, name, options)
		}
	})
	t.Log(statuses)
	for _, status := range []sunder.Status{sunder.StatusOptimal, sunder.StatusInfeasible, sunder.StatusUnbounded} {
		if statuses[status] == 0 && *seeds >= 100 && len(statuses) > 1 {
			t.Errorf("no problem was %s", status)
		}
	}
}

func TestTreesOverManyIntegersAgreeWithTheExtensiveForm(t *testing.T) {
	forSeeds(t, 3, func(t *testing.T, seed uint64) {
		p := testproblem.Draw(seed, testproblem.Shape{Tame: true, Binary: seed%2 == 0, Columns: 24})
		reference := extensive(t, p)
		for name, options := range map[string]sunder.Options{
			"tree":        {Method: sunder.MethodTree},
			"sequential":  {Method: sunder.MethodSequential},
			"approximate": everyNode(cglp.Options{}),
			"exact":       everyNode(cglp.Options{Exact: true, Norm: "1", Rule: cglp.Random, Fresh: true}),
			"plain":       everyNode(cglp.Options{NoLifting: true, NoStrengthening: true, Accumulate: cglp.AccumulateNone}),
		} {
			agree(t, p, reference, name, options)
		}
	})
}

func TestAChangeOfUnitsChangesNoAnswer(t *testing.T) { forSeeds(t, 1, changeOfUnits) }

func changeOfUnits(t *testing.T, seed uint64) {
	p := testproblem.Draw(seed, testproblem.Shape{Tame: seed%3 == 0, Columns: 8})
	reference := extensive(t, p)
	factor := testproblem.Rescale(p, seed, 1+int(seed%3))
	for _, method := range []sunder.Method{sunder.MethodSequential, sunder.MethodDisjunctive, sunder.MethodExtensive} {
		result := solve(t, p, sunder.Options{Method: method, Gap: 1e-6, Threads: 1, TimeLimit: 10 * time.Second})
		if result.Status != reference.Status || result.Objective != nil &&
			!near(*result.Objective/factor, *reference.Objective, 1e-5+2e-9/factor) {
			t.Errorf("%s: got %v, want %g times %v", method, describe(result), factor, describe(reference))
		}
	}
}

// Cbc misses the optimum of the first problem's master, and the second invites an endless dive.
func TestAChangeOfUnitsChangesNoAnswerOfTwoHardCases(t *testing.T) {
	for _, seed := range []uint64{479, 4849} {
		changeOfUnits(t, seed)
	}
}

func TestCuttingPlaneEndsWithNoBranching(t *testing.T) {
	var cuts int64
	forSeeds(t, 1, func(t *testing.T, seed uint64) {
		p := testproblem.Draw(seed, testproblem.Shape{Binary: true, Tame: seed%2 == 0, Columns: 7})
		result := agree(t, p, extensive(t, p), "cutting-plane", sunder.Options{Method: sunder.MethodCuttingPlane})
		if result.Status == sunder.StatusOptimal && result.Stats.Nodes > 1 {
			t.Errorf("it took %d nodes", result.Stats.Nodes)
		}
		cuts += result.Stats.DisjunctiveCuts
	})
	if cuts == 0 && *seeds >= 100 {
		t.Error("no problem needed a disjunctive cut")
	}
}

func TestHiGHSAgreesWithClp(t *testing.T) {
	var missing *model.InputError
	_, err := sunder.Solve(t.Context(), testproblem.Draw(0, testproblem.Shape{}), sunder.Options{Solver: "highs"})
	if errors.As(err, &missing) {
		t.Skip(err)
	}
	forSeeds(t, 3, func(t *testing.T, seed uint64) {
		p := testproblem.Draw(seed, testproblem.Shape{})
		reference := extensive(t, p)
		for _, method := range []sunder.Method{sunder.MethodExtensive, sunder.MethodSequential, sunder.MethodDisjunctive} {
			agree(t, p, reference, string(method), sunder.Options{Method: method, Solver: "highs"})
		}
	})
}
