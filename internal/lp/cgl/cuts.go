package cgl

// #cgo pkg-config: cgl osi-clp
// #cgo CXXFLAGS: -std=c++17 -Wno-deprecated-declarations
// #include "shim.h"
import "C"

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/sunder-opt/sunder/internal/lp"
	_ "github.com/sunder-opt/sunder/internal/lp/coin" // links the guard and the loaders
	"github.com/sunder-opt/sunder/internal/lp/mirror"
	"github.com/sunder-opt/sunder/internal/tolerance"
)

// Options choose the cuts.
type Options struct {
	Gomory, MIR, Cover bool
	// MaxSupport, if positive, is the most entries that a cut may have.
	MaxSupport int
}

// Cuts returns cuts that the vertex of p's optimal basis violates, and that every integer point within p's rows and
// bounds satisfies. Each has only a lower side, and a largest coefficient of magnitude 1. Where the basis is far from
// optimal or Cgl gives up there are none.
func Cuts(p *lp.Problem, basis lp.Basis, options Options) ([]lp.Row, error) {
	if len(basis) != len(p.Cost)+len(p.Rows) {
		return nil, fmt.Errorf("a basis of %d states does not fit %d columns and %d rows",
			len(basis), len(p.Cost), len(p.Rows))
	}
	if !p.HasIntegers() {
		return nil, nil
	}
	units := unitsOf(p)
	if units != nil {
		p = inUnits(p, units)
	}
	m := mirror.New(p)
	m.SetBasis(basis)
	m.DeleteFreeRows() // Cgl takes them for equations
	if !m.HasEntries() {
		return nil, nil
	}
	if options.MaxSupport <= 0 {
		options.MaxSupport = len(p.Cost)
	}
	x := make([]float64, len(p.Cost))
	var cuts []lp.Row
	for _, cut := range generate(m, wholeColumns(p), options, x) {
		if makeSafe(&cut, m, x) && len(cut.Index) <= options.MaxSupport && (units == nil || fromUnits(&cut, units)) {
			cuts = append(cuts, cut)
		}
	}
	return cuts, nil
}

// wholeColumns marks the integer columns whose bounds are whole too. Cgl shifts a column by a bound and takes the
// result to be an integer, so it must treat any other as continuous.
func wholeColumns(p *lp.Problem) []bool {
	whole := slices.Clone(p.Integer)
	fractional := func(bound float64) bool { return math.Abs(bound-math.Round(bound)) > tolerance.Cancellation }
	for j := range whole {
		whole[j] = whole[j] && !fractional(p.Lower[j]) && !fractional(p.Upper[j])
	}
	return whole
}

// generate returns Cgl's cuts, each with only a lower side, and stores in x the vertex that they cut off.
func generate(m *mirror.LP, integer []bool, options Options, x []float64) []lp.Row {
	families := C.sunder_families{
		gomory:   flag(options.Gomory),
		rounding: flag(options.MIR),
		cover:    flag(options.Cover),
		support:  C.int(min(options.MaxSupport, m.Columns()) + 1),
	}
	found := C.sunder_cuts_new(C.int(m.Columns()), C.int(m.Rows()), (*C.double)(&m.Cost[0]), (*C.double)(&m.Lower[0]),
		(*C.double)(&m.Upper[0]), (*C.int)(&m.Starts[0]), (*C.int)(&m.Index[0]), (*C.double)(&m.Value[0]),
		(*C.uint8_t)(unsafe.Pointer(&integer[0])), (*C.uint8_t)(&m.States[0]), families, (*C.double)(&x[0]))
	if found == nil {
		return nil
	}
	defer C.sunder_cuts_free(found)
	cuts := make([]lp.Row, C.sunder_cuts_count(found))
	for k := range cuts {
		cut := C.sunder_cuts_at(found, C.int(k))
		cuts[k] = lp.Row{
			Index: slices.Clone(unsafe.Slice((*int32)(cut.index), cut.length)),
			Value: slices.Clone(unsafe.Slice((*float64)(cut.value), cut.length)),
			Lower: float64(cut.lower),
			Upper: math.Inf(1),
		}
		if cut.upper < math.MaxFloat32 {
			cuts[k].Lower = float64(cut.upper)
			scale(&cuts[k], -1)
		}
	}
	return cuts
}

func flag(on bool) C.int {
	if on {
		return 1
	}
	return 0
}
