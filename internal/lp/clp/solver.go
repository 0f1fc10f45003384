package clp

// #cgo pkg-config: cbc
// #cgo CXXFLAGS: -std=c++17 -Wno-deprecated-declarations
// #include "shim.h"
import "C"

import (
	"context"
	"errors"
	"math"
	"unsafe"

	"github.com/sunder-opt/sunder/internal/lp"
	_ "github.com/sunder-opt/sunder/internal/lp/coin" // links the guard and the loaders
	"github.com/sunder-opt/sunder/internal/lp/interrupt"
	"github.com/sunder-opt/sunder/internal/lp/mirror"
)

// Backend is Clp and Cbc.
type Backend struct{}

// New implements lp.Backend.
func (Backend) New(p *lp.Problem) (lp.Solver, error) {
	native := C.sunder_simplex_new()
	if native == nil {
		return nil, errors.New("no memory for another LP solver")
	}
	return &solver{LP: mirror.New(p), native: native}, nil
}

type solver struct {
	*mirror.LP
	native   *C.sunder_simplex
	watch    interrupt.Watch
	solution lp.Solution
}

func (s *solver) Solve(ctx context.Context, options lp.Options) (*lp.Solution, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if options.Effort == lp.Cold || options.Effort == lp.Alternate {
		s.SetSlackBasis()
	}
	solution := &s.solution
	s.Fit(solution)
	outcome := C.sunder_simplex_solve(s.native, C.int(s.Columns()), C.int(s.Rows()), doubles(s.Cost),
		doubles(s.Lower), doubles(s.Upper), ints(s.Starts), ints(s.Index), doubles(s.Value),
		s.request(options), (*C.int32_t)(s.watch.Flag(ctx)), bytes(s.States),
		doubles(solution.X), doubles(solution.Duals), doubles(solution.Ray))
	solution.Status, solution.Pivots = lp.Status(outcome.status), int(outcome.pivots)
	if solution.Status == lp.Failed && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	solution.Objective = 0
	for j, cost := range s.Cost {
		solution.Objective += cost * solution.X[j]
	}
	return solution, nil
}

// request describes a solve to the shim, and hands it the pending edits.
func (s *solver) request(options lp.Options) C.sunder_request {
	request := C.sunder_request{
		changed: C.int(s.Changed),
		effort:  C.int(options.Effort),
		pivots:  C.int(min(max(options.Pivots, 0), math.MaxInt32)),
		cutoff:  C.double(math.Inf(1)),
	}
	if options.Primal {
		request.primal = 1
	}
	if options.HasCutoff {
		request.cutoff = C.double(options.Cutoff)
	}
	s.Changed = 0
	return request
}

func (s *solver) Probe(ctx context.Context, columns []int, pivots int) (down, up []float64, err error) {
	which := make([]int32, len(columns))
	down, up = make([]float64, len(columns)), make([]float64, len(columns))
	for k, j := range columns {
		which[k] = int32(j)
		down[k] = min(max(math.Floor(s.solution.X[j]), s.Lower[j]), s.Upper[j])
		up[k] = min(max(math.Ceil(s.solution.X[j]), s.Lower[j]), s.Upper[j])
	}
	done := C.sunder_simplex_probe(s.native, C.int(s.Columns()), C.int(s.Rows()), doubles(s.Cost),
		doubles(s.Lower), doubles(s.Upper), ints(s.Starts), ints(s.Index), doubles(s.Value),
		s.request(lp.Options{Pivots: max(pivots, 1)}), (*C.int32_t)(s.watch.Flag(ctx)), bytes(s.States),
		C.int(len(which)), ints(which), doubles(down), doubles(up))
	if done == 0 {
		clear(down)
		clear(up)
	}
	if done == 0 || ctx.Err() != nil {
		s.Changed |= mirror.Matrix
	}
	for k := range columns {
		down[k] += s.solution.Objective
		up[k] += s.solution.Objective
	}
	return down, up, ctx.Err()
}

func (s *solver) Close() {
	if s.native != nil {
		C.sunder_simplex_free(s.native)
		s.native = nil
	}
	s.watch.Close()
}

func doubles(values []float64) *C.double { return (*C.double)(unsafe.SliceData(values)) }

func ints(values []int32) *C.int { return (*C.int)(unsafe.SliceData(values)) }

func bytes[T lp.State | bool](values []T) *C.uint8_t {
	return (*C.uint8_t)(unsafe.Pointer(unsafe.SliceData(values)))
}
