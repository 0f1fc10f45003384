package sunder_test

import (
	"errors"
	"testing"
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/testproblem"
	"github.com/sunder-opt/sunder/pkg/model"
)

// agreeOnExtras compares methods with the extensive form on drawn problems, every third under an ambiguity set.
func agreeOnExtras(t *testing.T, extras testproblem.Extras, configurations ...sunder.Options) {
	t.Helper()
	risks := []model.Risk{
		{Kind: model.Worst}, {Kind: model.CVaR, Alpha: 0.6}, {Kind: model.TotalVariation, Radius: 0.2},
		{Kind: model.Wasserstein, Radius: 0.5}, {Kind: model.KL, Radius: 0.1}, {Kind: model.Moments, Tolerance: 0.2},
		{Kind: model.ChiSquared, Radius: 0.3},
	}
	forSeeds(t, 3, func(t *testing.T, seed uint64) {
		p := testproblem.Complicate(testproblem.Draw(seed, testproblem.Shape{Tame: seed%2 == 0}), seed, extras)
		if seed%3 == 0 {
			p.Risk = &risks[seed/3%uint64(len(risks))]
		}
		reference := solve(t, p, sunder.Options{Method: sunder.MethodExtensive, Gap: 1e-6})
		for _, options := range configurations {
			options.Gap, options.DebugSolution, options.Threads = 1e-5, reference.FirstStage, 1
			result, err := sunder.Solve(t.Context(), p, limited(options))
			if _, refused := errors.AsType[*model.InputError](err); refused && options.Method == sunder.MethodHull {
				continue // the normal form is too large, or a column has no bound
			}
			if err != nil {
				t.Errorf("%s: %v", options.Method, err)
				continue
			}
			compareRoughly(t, p, options.Method, result, reference)
		}
	})
}

func limited(options sunder.Options) sunder.Options {
	options.TimeLimit = 20 * time.Second // turns a hang into a failure that names its case
	return options
}

func compareRoughly(t *testing.T, p *model.Problem, method sunder.Method, result, reference *sunder.Result) {
	t.Helper()
	if result.Status != reference.Status {
		t.Errorf("%s: %s (%s), but the extensive form is %s (%s)",
			method, result.Status, result.Message, reference.Status, reference.Message)
		return
	}
	if result.Status != sunder.StatusOptimal {
		return
	}
	if !near(*result.Objective, *reference.Objective, 2e-5) || !near(*result.Bound, *reference.Objective, 2e-5) {
		t.Errorf("%s: objective %v and bound %v, but the extensive form gives %v",
			method, *result.Objective, *result.Bound, *reference.Objective)
	}
	price, err := sunder.Evaluate(t.Context(), p, result.FirstStage, sunder.Options{Threads: 1})
	if err != nil || !price.Feasible || !near(*price.Objective, *result.Objective, 2e-6) {
		t.Errorf("%s: the first stage does not cost its objective %v: %+v, %v", method, *result.Objective, price, err)
	}
}

func named(methods ...sunder.Method) (options []sunder.Options) {
	for _, method := range methods {
		options = append(options, sunder.Options{Method: method})
	}
	return options
}

func TestDiscreteRecourseUnderABinaryFirstStageAgreesWithTheExtensiveForm(t *testing.T) {
	methods := append(named(sunder.MethodInteger, sunder.MethodHull, sunder.MethodLiftProject, sunder.MethodSpatial),
		sunder.Options{Method: sunder.MethodInteger, Groups: 1, Reformulation: sunder.ReformulationBigMFree})
	for name, extras := range map[string]testproblem.Extras{
		"integers":     {BinaryFirst: true, Integers: true},
		"disjunctions": {BinaryFirst: true, Disjunctions: true},
		"all":          {BinaryFirst: true, Integers: true, Disjunctions: true, Curves: true},
	} {
		t.Run(name, func(t *testing.T) { agreeOnExtras(t, extras, methods...) })
	}
}

func TestDiscreteRecourseUnderAMixedFirstStageAgreesWithTheExtensiveForm(t *testing.T) {
	for name, extras := range map[string]testproblem.Extras{
		"integers":     {Integers: true},
		"disjunctions": {Disjunctions: true},
		"all":          {Integers: true, Disjunctions: true, Curves: true},
	} {
		t.Run(name, func(t *testing.T) { agreeOnExtras(t, extras, named(sunder.MethodSpatial)...) })
	}
}

func TestConvexRecourseAgreesWithTheExtensiveForm(t *testing.T) {
	agreeOnExtras(t, testproblem.Extras{Curves: true},
		named(sunder.MethodSequential, sunder.MethodTree, sunder.MethodDisjunctive)...)
}

func TestSpatialFindsTheFeasiblePointThatAnUnboundedScenarioNeeds(t *testing.T) {
	const seed = 2115
	p := testproblem.Complicate(testproblem.Draw(seed, testproblem.Shape{}), seed, testproblem.Extras{Disjunctions: true})
	p.Risk = &model.Risk{Kind: model.Moments, Tolerance: 0.2}
	if result := solve(t, p, limited(sunder.Options{Method: sunder.MethodSpatial})); result.Status != sunder.StatusUnbounded {
		t.Errorf("got %v", describe(result))
	}
}
