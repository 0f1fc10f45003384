package sunder_test

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/model"
)

func byDual() sunder.Options { return sunder.Options{Method: sunder.MethodDual, Threads: 1} }

func TestDualAgreesWithTheExtensiveFormOnLinearRecourse(t *testing.T) {
	forSeeds(t, 1, func(t *testing.T, seed uint64) {
		p := testproblem.Draw(seed, testproblem.Shape{})
		agree(t, p, extensive(t, p), "dual", byDual())
	})
}

func TestDualAgreesWithTheExtensiveFormOnEveryClass(t *testing.T) {
	for name, extras := range map[string]testproblem.Extras{
		"linear":       {},
		"integers":     {Integers: true},
		"disjunctions": {Disjunctions: true},
		"curves":       {Curves: true},
		"all":          {Integers: true, Disjunctions: true, Curves: true},
	} {
		t.Run(name, func(t *testing.T) { agreeOnExtras(t, extras, byDual()) })
	}
}

// staircase pays 3 for each lot of 0.7 by which x falls short of a demand, so its optimum lies on a jump.
func staircase(t *testing.T, costOfX string) *model.Problem {
	t.Helper()
	return twoStage(t, fmt.Sprintf("Minimize\n%s x + 3 y\nSubject To\nd: x + 0.7 y >= 0\nGenerals\ny", costOfX),
		firstRHS(1.1, 2.3, 3.2, 4.9, 6.05))
}

func TestDualDerivesABoundFromTheIncumbentsCost(t *testing.T) {
	p := staircase(t, "2.5")
	agree(t, p, extensive(t, p), "dual", byDual())
}

func TestDualRefusesALinkingColumnThatNothingBounds(t *testing.T) {
	// Whatever x is, the two scenarios' distances from a whole number add up to a half, which no relaxation sees.
	p := twoStage(t, "Minimize\n0 x + over + under\nSubject To\nd: x - y + over - under = 0\nGenerals\ny", firstRHS(0, 0.5))
	_, err := sunder.Solve(t.Context(), p, byDual())
	wantRefusal(t, err, `"x"`, "bounds")
}

func TestDualFindsThatCopiesCanNeverAgree(t *testing.T) {
	p := twoStage(t, "Minimize\nx\nSubject To\nd: x - y = 0\nBounds\nx <= 3\nGenerals\ny", firstRHS(0, 0.5))
	if result := solve(t, p, byDual()); result.Status != sunder.StatusInfeasible {
		t.Errorf("got %v", describe(result))
	}
}

func TestDualSolvesAProblemWithoutASecondStage(t *testing.T) {
	p := twoStage(t, "Maximize\n5 x1 + 4 x2 + x3\nSubject To\n6 x1 + 4 x2 + 3 x3 <= 23\nx1 + 2 x2 <= 6\nGenerals\nx1 x2")
	agree(t, p, extensive(t, p), "dual", byDual())
}

func TestDualResumedFromAnyCheckpointEndsTheSame(t *testing.T) {
	for _, risk := range []*model.Risk{nil, {Kind: model.CVaR, Alpha: 0.3}} {
		p := staircase(t, "2.5")
		p.Risk, p.Constant = risk, -100
		reference, options := extensive(t, p), byDual()
		var saved [][]byte
		options.Checkpoints = recording(&saved)
		agree(t, p, reference, "saving", options)
		for i := 0; i < len(saved); i += 1 + len(saved)/12 {
			options.Checkpoints = sunder.Checkpoints{Resume: saved[i : i+1]}
			agree(t, p, reference, "resumed", options)
		}
	}
}

func TestDualMatchesCapacityPlanningOnThreadsAndOnWorkers(t *testing.T) {
	p, options := load(t, "instances/smps/dcap233_200"), byDual()
	options.Gap, options.NodeLimit = 1e-3, 2
	stopped, saved := stopAfter(t, p, options)
	options.Workers, options.WorkerPath = 2, clustertest.WorkerProgram(t)
	if other, _ := stopAfter(t, p, options); *other.Bound != *stopped.Bound || !reflect.DeepEqual(other.FirstStage, stopped.FirstStage) {
		t.Errorf("workers stop at %v, and a thread at %v", describe(other), describe(stopped))
	}
	options.NodeLimit, options.Workers, options.Checkpoints.Resume = 0, 0, [][]byte{saved}
	const optimum = 1834.57
	if result := solve(t, p, options); result.Status != sunder.StatusOptimal || *result.Bound > optimum ||
		!near(*result.Objective, optimum, 1e-3) {
		t.Errorf("got %v", describe(result))
	}
}

func TestDualDoesNotDependOnUnits(t *testing.T) {
	forSeeds(t, 3, func(t *testing.T, seed uint64) {
		p := testproblem.Complicate(testproblem.Draw(seed, testproblem.Shape{Tame: true}), seed, testproblem.Extras{Integers: true})
		reference, options := extensive(t, p), byDual()
		factor := testproblem.Rescale(p, seed, 3)
		options.Gap = 1e-5
		result := solve(t, p, limited(options))
		if result.Status != reference.Status ||
			result.Status == sunder.StatusOptimal && !near(*result.Objective/factor, *reference.Objective, 2e-5) {
			t.Errorf("got %v in units of %g, want %v", describe(result), factor, describe(reference))
		}
	})
}

func TestDualTakesNoHugeCostForAProofOfInfeasibility(t *testing.T) {
	p := stated(t, "variables: {x: {upper: 10}}, minimize: 1e14*x", "variables: {y: {lower: 1, upper: 5}}, minimize: y^2/x", "")
	if result := solve(t, p, byDual()); result.Status != sunder.StatusNumerical {
		t.Errorf("got %v", describe(result))
	}
}
