package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sunder-opt/sunder"
)

// modelFile is a model file from the folder beside that of the instances.
func modelFile(name string) instance {
	return instance{name: name, path: "../models/" + name + ".yaml"}
}

func robustMethods(name string) measure {
	problem := modelFile(name)
	take := func(ctx context.Context, r *runner) (finding, error) {
		ccg, benders, err := r.compare(ctx, problem,
			"--method ccg --gap 1e-3 --time-limit 30m", "--method robust-benders --gap 1e-3 --time-limit 30m")
		solved := ccg.Status == sunder.StatusOptimal && benders.Status == sunder.StatusOptimal
		return judged(solved, "%.2f s and %d subproblems against %.2f s and %d",
				ccg.seconds, ccg.Stats.OracleCalls, benders.seconds, benders.Stats.OracleCalls),
			cmp.Or(err, ended(sunder.StatusTimeLimit, ccg, benders))
	}
	return measure{"robust/" + name, "`ccg` against `robust-benders` at a gap of 1e-3, " + problem.title(), "both solved", take}
}

// robustOpen is an instance without a published optimum, which is known to cost at least so much.
func robustOpen(name string, least float64) measure {
	problem := modelFile(name)
	take := func(ctx context.Context, r *runner) (finding, error) {
		t, err := r.solve(ctx, problem, "--gap", "1e-3", "--time-limit", "30m")
		if err := cmp.Or(err, ended(sunder.StatusTimeLimit, t)); err != nil {
			return finding{}, err
		}
		switch {
		case t.Objective == nil || t.Gap == nil:
			return judged(false, "no solution after %.0f s", t.seconds), nil
		case *t.Objective < least:
			return finding{}, fmt.Errorf("the objective %.10g is below the known bound of %.10g", *t.Objective, least)
		case t.Status == sunder.StatusOptimal:
			return judged(true, "solved in %.2f s: %.2f", t.seconds, *t.Objective), nil
		default:
			return finding{fmt.Sprintf("%.2f at a gap of %.2g", *t.Objective, *t.Gap), "reported"}, nil
		}
	}
	return measure{"robust/" + name, "Time at a gap of 1e-3, " + problem.title(), "solved, or the gap after 30 minutes", take}
}
