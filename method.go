package sunder

import (
	"context"

	"github.com/sunder-opt/sunder/internal/decompose"
	"github.com/sunder-opt/sunder/internal/master"
)

// chooseMethod is the one place where the problem's class decides what runs, or that nothing can.
func (j *job) chooseMethod(ctx context.Context) error {
	j.reason = "it was asked for"
	if j.method == MethodExtensive {
		return nil
	}
	if j.options.Recourse == nil {
		if name, found := j.integerRecourse(); found {
			return refuse("the second stage has integer columns, such as %q, and Benders cuts from LPs cannot prove an "+
				"optimum of integer recourse; use --method extensive, or --relax for the LP relaxation", name)
		}
		var err error
		if j.plan, err = decompose.Split(ctx, j.problem, decompose.Options{Groups: j.blockLimit()}); err != nil {
			return err
		}
	}
	switch j.method {
	case MethodAuto:
		j.method, j.reason = j.automaticMethod()
	case MethodCuttingPlane:
		return j.requireBinary()
	}
	return nil
}

func (j *job) automaticMethod() (Method, string) {
	plain := j.options.Workers == 0 && j.options.DebugSolution == nil && j.options.Checkpoints.Save == nil &&
		j.resumed == nil &&
		(j.options.Oracle == "" || j.options.Oracle == OracleAuto)
	switch {
	case plain && j.plan != nil && j.plan.Subproblems <= 1:
		return MethodExtensive, "the second stage does not fall into parts, so decomposition has nothing to gain"
	case j.first.LP.HasIntegers():
		return MethodTree, "the first stage has integer columns and the recourse is linear"
	default:
		return MethodSequential, "both stages are linear, so the master is an LP and needs no tree"
	}
}

func (j *job) requireBinary() error {
	first := &j.first.LP
	for k, integer := range first.Integer {
		if integer && (first.Lower[k] <= -1 || first.Upper[k] >= 2) {
			return refuse("the method cutting-plane proves optima of mixed-binary problems only, and %q is a general "+
				"integer; use --method disjunctive", j.first.Names[k])
		}
	}
	return nil
}

func (j *job) masterOptions(ctx context.Context) (master.Options, error) {
	disjunctive := j.options.Disjunctive
	disjunctive.Solver, disjunctive.Seed = j.options.Solver, j.options.Seed
	options := master.Options{
		Algorithm: map[Method]master.Algorithm{
			MethodSequential: master.Sequential, MethodTree: master.Tree,
			MethodDisjunctive: master.DisjunctiveTree, MethodCuttingPlane: master.CuttingPlane,
		}[j.method],
		Stabilization: j.stabilization(), Backend: j.backend, Gap: j.gap(), NodeLimit: j.options.NodeLimit,
		CorePoints: j.options.Oracle == OraclePareto || j.options.Recourse != nil,
		Separator:  disjunctive.Options, RootRounds: disjunctive.RootRounds, Frequency: disjunctive.Frequency,
		Progress: j.report,
	}
	var err error
	if j.options.DebugSolution != nil {
		if options.Known, err = j.firstStageValues("the debug solution", j.options.DebugSolution); err != nil {
			return options, err
		}
	}
	if j.plan != nil && !j.first.LP.HasIntegers() && (j.resumed == nil || j.resumed.Centre == nil) {
		options.Start = j.meanValueStart(ctx)
	}
	return options, nil
}

func (j *job) stabilization() master.Stabilization {
	switch j.options.Stabilization {
	case StabilizationNone:
		return master.Unstabilized
	case StabilizationInOut:
		return master.InOut
	case StabilizationTrustRegion:
		return master.TrustRegion
	}
	if j.first.LP.HasIntegers() {
		return master.InOut
	}
	return master.TrustRegion
}
