package highs

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/interrupt"
	"github.com/sunder-opt/sunder/internal/lp/mirror"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// Optimize implements lp.Backend.
func (b *Backend) Optimize(ctx context.Context, p *lp.Problem, options lp.OptimizeOptions) (lp.Optimum, error) {
	m, integer := mirror.New(p), slices.Clone(p.Integer)
	options.Start = slices.Clone(options.Start)
	return interrupt.Optimize(ctx, options.Progress, func(stop *int32, report interrupt.Progress) lp.Optimum {
		in := b.newInstance()
		defer in.close()
		in.stop, in.progress = stop, report
		optimum := lp.Optimum{Status: lp.Failed, Objective: math.Inf(1), Bound: math.Inf(-1)}
		switch {
		case !in.load(m, options.Constant):
		case slices.Contains(integer, true):
			in.configureMIP(integer, options)
			in.optimizeMIP(m, &optimum)
		default:
			in.optimizeLP(m, &optimum)
		}
		return optimum
	}), nil
}

func (in *instance) optimizeLP(m *mirror.LP, optimum *lp.Optimum) {
	if !in.optimize(m, optimum) {
		return
	}
	if in.readBasis(m) {
		optimum.Basis = m.States
	}
	if optimum.Status == lp.Optimal {
		optimum.Bound, optimum.Duals = optimum.Objective, make([]float64, m.Rows())
		in.getSolution(in.highs, nil, nil, nil, optimum.Duals)
	}
}

func (in *instance) configureMIP(integer []bool, options lp.OptimizeOptions) {
	kinds := make([]int32, len(integer))
	for j := range integer {
		if integer[j] {
			kinds[j] = 1
		}
	}
	in.changeIntegers(in.highs, 0, int32(len(kinds)-1), kinds)
	in.setDouble(in.highs, "mip_rel_gap", options.Gap)
	in.setDouble(in.highs, "mip_abs_gap", tolerance.AbsoluteGap)
	in.setDouble(in.highs, "mip_feasibility_tolerance", tolerance.Certificate)
	if options.Nodes > 0 {
		in.setInt(in.highs, "mip_max_nodes", int32(min(options.Nodes, math.MaxInt32)))
	}
	if options.Careful {
		in.setString(in.highs, "presolve", "off")
		in.setDouble(in.highs, "mip_feasibility_tolerance", 1e-9)
	}
	if len(options.Start) == len(integer) {
		in.setSolution(in.highs, options.Start, nil, nil, nil)
	}
}

func (in *instance) optimizeMIP(m *mirror.LP, optimum *lp.Optimum) {
	if !in.optimize(m, optimum) {
		return
	}
	in.int64Info(in.highs, "mip_node_count", &optimum.Nodes)
	optimum.Nodes = max(0, optimum.Nodes)
	if optimum.Status == lp.Optimal || optimum.Status == lp.Limit {
		in.doubleInfo(in.highs, "mip_dual_bound", &optimum.Bound)
	}
}

// optimize runs HiGHS, reads the status and any feasible solution, and reports whether the run succeeded.
func (in *instance) optimize(m *mirror.LP, optimum *lp.Optimum) bool {
	if in.run(in.highs) == callFailed {
		return false
	}
	optimum.Status = in.status()
	if in.integerInfo("primal_solution_status") == solutionFeasible {
		optimum.X = make([]float64, m.Columns())
		in.getSolution(in.highs, optimum.X, nil, nil, nil)
		in.doubleInfo(in.highs, "objective_function_value", &optimum.Objective)
	}
	return true
}
