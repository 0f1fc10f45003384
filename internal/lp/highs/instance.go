package highs

import (
	"math"
	"runtime/cgo"
	"slices"
	"sync/atomic"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/lp/interrupt"
	"github.com/sunder-opt/sunder/internal/lp/mirror"
)

// These constants are those of highs_c_api.h.
const (
	callFailed = -1
	byRows     = 2
	minimise   = 1

	modelOptimal        = 7
	modelInfeasible     = 8
	modelUnbounded      = 10
	modelObjectiveBound = 11
	modelIterationLimit = 14
	modelSolutionLimit  = 16
	modelInterrupted    = 17

	solutionFeasible = 2

	simplexInterrupt = 1
	barrierInterrupt = 2
	mipInterrupt     = 6

	basisLower = 0
	basisBasic = 1
	basisUpper = 2
	basisZero  = 3
)

// instance is one native solver. It is stopped through its callback and never by HiGHS's time limit, whose clock runs
// over the solver's whole life. It asks for one thread, so that the scheduler, which HiGHS keeps for each calling
// thread and resets whenever any solver is destroyed there, has no workers to lose.
type instance struct {
	*Backend
	highs    uintptr
	handle   cgo.Handle
	stop     *int32
	progress interrupt.Progress
	statuses []int32
}

func (b *Backend) newInstance() *instance {
	in := &instance{Backend: b, highs: b.create(), stop: new(int32)}
	in.handle = cgo.NewHandle(in)
	b.setBool(in.highs, "output_flag", 0)
	b.setInt(in.highs, "threads", 1)
	b.setDouble(in.highs, "small_matrix_value", 1e-12)
	b.setDouble(in.highs, "large_matrix_value", 1e20)
	b.setCallback(in.highs, b.callbackFunction, uintptr(in.handle))
	for _, kind := range []int32{simplexInterrupt, barrierInterrupt, mipInterrupt} {
		b.startCallback(in.highs, kind)
	}
	return in
}

func (in *instance) close() {
	if in.highs != 0 {
		in.destroy(in.highs)
		in.handle.Delete()
		in.highs = 0
	}
}

// dispatch is the callback of every instance. The first field of its input asks HiGHS to stop.
func dispatch(kind int32, _, output uintptr, input *int32, handle uintptr) {
	in, ok := cgo.Handle(handle).Value().(*instance)
	if !ok || input == nil {
		return
	}
	*input = atomic.LoadInt32(in.stop)
	if kind == mipInterrupt && in.progress != nil {
		item := func(name string) uint64 { return *in.callbackItem(output, name) }
		in.progress(int64(item("mip_node_count")),
			math.Float64frombits(item("mip_dual_bound")), math.Float64frombits(item("mip_primal_bound")))
	}
}

// load replaces the native model, and reports whether HiGHS took it.
func (in *instance) load(m *mirror.LP, constant float64) bool {
	n := m.Columns()
	return in.passLP(in.highs, int32(n), int32(m.Rows()), int32(len(m.Index)), byRows, minimise, constant,
		m.Cost, m.Lower[:n], m.Upper[:n], m.Lower[n:], m.Upper[n:], m.Starts, m.Index, m.Value) != callFailed
}

func (in *instance) integerInfo(name string) int {
	var value int32
	in.intInfo(in.highs, name, &value)
	return int(value)
}

// status translates the end of the last run.
func (in *instance) status() lp.Status {
	switch in.modelStatus(in.highs) {
	case modelOptimal:
		return lp.Optimal
	case modelInfeasible:
		return lp.Infeasible
	case modelUnbounded:
		return lp.Unbounded
	case modelObjectiveBound:
		return lp.Cutoff
	case modelIterationLimit, modelSolutionLimit, modelInterrupted:
		return lp.Limit
	default:
		return lp.Failed
	}
}

// writeBasis hands HiGHS the basis of m, with every nonbasic variable on a bound that it has.
func (in *instance) writeBasis(m *mirror.LP) {
	in.statuses = in.statuses[:0]
	for k, state := range m.States {
		status, hasLower := int32(basisZero), !math.IsInf(m.Lower[k], 0)
		switch {
		case state == lp.Basic:
			status = basisBasic
		case !math.IsInf(m.Upper[k], 0) && (state == lp.AtUpper || !hasLower):
			status = basisUpper
		case hasLower:
			status = basisLower
		}
		in.statuses = append(in.statuses, status)
	}
	in.setBasis(in.highs, in.statuses[:m.Columns()], in.statuses[m.Columns():])
}

// readBasis stores HiGHS's basis in m, and reports whether it has one.
func (in *instance) readBasis(m *mirror.LP) bool {
	if in.integerInfo("basis_validity") == 0 {
		return false
	}
	in.statuses = slices.Grow(in.statuses[:0], len(m.States))[:len(m.States)]
	in.getBasis(in.highs, in.statuses[:m.Columns()], in.statuses[m.Columns():])
	for k, status := range in.statuses {
		switch status {
		case basisBasic:
			m.States[k] = lp.Basic
		case basisLower:
			m.States[k] = lp.AtLower
		case basisUpper:
			m.States[k] = lp.AtUpper
		default:
			m.States[k] = lp.Free
		}
	}
	return true
}
