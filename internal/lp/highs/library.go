package highs

import (
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/ebitengine/purego"
)

// variable names the library's path.
const variable = "SUNDER_HIGHS"

const remedy = "install a recent HiGHS, or build it from https://github.com/ERGO-Code/HiGHS with " +
	"`cmake -B build && cmake --build build`, and set " + variable + " to the path of libhighs.so"

// Backend is a loaded HiGHS library.
type Backend struct {
	create           func() uintptr
	destroy          func(highs uintptr)
	run              func(highs uintptr) int32
	modelStatus      func(highs uintptr) int32
	setBool          func(highs uintptr, name string, value int32) int32
	setInt           func(highs uintptr, name string, value int32) int32
	setDouble        func(highs uintptr, name string, value float64) int32
	setString        func(highs uintptr, name, value string) int32
	intInfo          func(highs uintptr, name string, value *int32) int32
	int64Info        func(highs uintptr, name string, value *int64) int32
	doubleInfo       func(highs uintptr, name string, value *float64) int32
	changeCosts      func(highs uintptr, first, last int32, cost []float64) int32
	changeColumns    func(highs uintptr, first, last int32, lower, upper []float64) int32
	changeRows       func(highs uintptr, first, last int32, lower, upper []float64) int32
	changeIntegers   func(highs uintptr, first, last int32, integer []int32) int32
	getSolution      func(highs uintptr, x, reduced, activity, duals []float64) int32
	setSolution      func(highs uintptr, x, activity, reduced, duals []float64) int32
	getBasis         func(highs uintptr, columns, rows []int32) int32
	setBasis         func(highs uintptr, columns, rows []int32) int32
	dualRay          func(highs uintptr, found *int32, ray []float64) int32
	primalRay        func(highs uintptr, found *int32, ray []float64) int32
	setCallback      func(highs, callback, data uintptr) int32
	startCallback    func(highs uintptr, kind int32) int32
	callbackItem     func(output uintptr, name string) *uint64
	sizeOfHighsInt   func(highs uintptr) int32
	passLP           passLP
	callbackFunction uintptr
}

type passLP func(highs uintptr, columns, rows, entries, format, sense int32, offset float64,
	cost, lower, upper, rowLower, rowUpper []float64, starts, index []int32, value []float64) int32

// trampoline is made once, because a process can make only so many callbacks and never frees one.
var trampoline = sync.OnceValue(func() uintptr { return purego.NewCallback(dispatch) })

// Load opens the library that SUNDER_HIGHS names, or else one on the system's search path.
func Load() (*Backend, error) {
	paths := []string{"libhighs.so", "libhighs.so.1", "libhighs.dylib"}
	if path := os.Getenv(variable); path != "" {
		paths = []string{path}
	}
	var first error
	for _, path := range paths {
		library, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
		if err == nil {
			var b Backend
			if err = b.bind(library); err == nil {
				return &b, nil
			}
			return nil, fmt.Errorf("cannot use %s as HiGHS: %w; %s", path, err, remedy)
		}
		if first == nil {
			first = err
		}
	}
	return nil, fmt.Errorf("cannot load HiGHS: %w; %s", first, remedy)
}

func (b *Backend) bind(library uintptr) error {
	for name, function := range map[string]any{
		"create": &b.create, "destroy": &b.destroy, "run": &b.run,
		"getModelStatus": &b.modelStatus, "passLp": &b.passLP, "getSizeofHighsInt": &b.sizeOfHighsInt,
		"setBoolOptionValue": &b.setBool, "setIntOptionValue": &b.setInt,
		"setDoubleOptionValue": &b.setDouble, "setStringOptionValue": &b.setString,
		"getIntInfoValue": &b.intInfo, "getInt64InfoValue": &b.int64Info, "getDoubleInfoValue": &b.doubleInfo,
		"changeColsCostByRange": &b.changeCosts, "changeColsBoundsByRange": &b.changeColumns,
		"changeRowsBoundsByRange": &b.changeRows, "changeColsIntegralityByRange": &b.changeIntegers,
		"getSolution": &b.getSolution, "setSolution": &b.setSolution, "getBasis": &b.getBasis, "setBasis": &b.setBasis,
		"getDualRay": &b.dualRay, "getPrimalRay": &b.primalRay, "getCallbackDataOutItem": &b.callbackItem,
		"setCallback": &b.setCallback, "startCallback": &b.startCallback,
	} {
		symbol, err := purego.Dlsym(library, "Highs_"+name)
		if err != nil {
			return fmt.Errorf("it has no function Highs_%s", name)
		}
		purego.RegisterFunc(function, symbol)
	}
	if b.sizeOfHighsInt(0) != 4 {
		return errors.New("it was built with HIGHSINT64=ON, and 32-bit indices are needed")
	}
	b.callbackFunction = trampoline()
	return nil
}
