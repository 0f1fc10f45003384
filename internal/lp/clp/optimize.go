package clp

// #include "shim.h"
import "C"

import (
	"context"
	"math"
	"runtime/cgo"
	"slices"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/interrupt"
	"github.com/sunder-opt/sunder/internal/lp/mirror"
)

// Optimize implements lp.Backend.
func (Backend) Optimize(ctx context.Context, p *lp.Problem, options lp.OptimizeOptions) (lp.Optimum, error) {
	m, integer := mirror.New(p), slices.Clone(p.Integer)
	options.Start = slices.Clone(options.Start)
	return interrupt.Optimize(ctx, options.Progress, func(stop *int32, report interrupt.Progress) lp.Optimum {
		if slices.Contains(integer, true) {
			return optimizeMIP(m, integer, options, stop, report)
		}
		return optimizeLP(m, options.Constant, stop)
	}), nil
}

func optimizeLP(m *mirror.LP, constant float64, stop *int32) lp.Optimum {
	x, duals := make([]float64, m.Columns()), make([]float64, m.Rows())
	end := C.sunder_optimize_lp(C.int(m.Columns()), C.int(m.Rows()), doubles(m.Cost), doubles(m.Lower),
		doubles(m.Upper), ints(m.Starts), ints(m.Index), doubles(m.Value), (*C.int32_t)(stop), bytes(m.States),
		doubles(x), doubles(duals))
	optimum := optimumOf(end, m.Cost, x, constant)
	optimum.Duals, optimum.Basis = duals, m.States
	return optimum
}

func optimizeMIP(
	m *mirror.LP, integer []bool, options lp.OptimizeOptions, stop *int32, report interrupt.Progress,
) lp.Optimum {
	handle := cgo.NewHandle(report)
	defer handle.Delete()
	limits := C.sunder_limits{
		gap:      C.double(options.Gap),
		constant: C.double(options.Constant),
		nodes:    C.int64_t(options.Nodes),
		progress: C.uintptr_t(handle),
	}
	if options.Careful {
		limits.careful = 1
	}
	x := make([]float64, m.Columns())
	end := C.sunder_optimize_mip(C.int(m.Columns()), C.int(m.Rows()), doubles(m.Cost), doubles(m.Lower),
		doubles(m.Upper), ints(m.Starts), ints(m.Index), doubles(m.Value), bytes(integer), doubles(options.Start),
		limits, (*C.int32_t)(stop), doubles(x))
	return optimumOf(end, m.Cost, x, options.Constant)
}

func optimumOf(end C.sunder_optimum, cost, x []float64, constant float64) lp.Optimum {
	optimum := lp.Optimum{
		Status:    lp.Status(end.status),
		Objective: math.Inf(1),
		Bound:     float64(end.bound) + constant,
		Nodes:     int64(end.nodes),
	}
	if end.found != 0 {
		optimum.X, optimum.Objective = x, constant
		for j := range x {
			optimum.Objective += cost[j] * x[j]
		}
	}
	return optimum
}

//export sunderProgress
func sunderProgress(handle C.uintptr_t, nodes C.int64_t, bound, incumbent C.double) {
	if report, ok := cgo.Handle(handle).Value().(interrupt.Progress); ok {
		report(int64(nodes), float64(bound), float64(incumbent))
	}
}
