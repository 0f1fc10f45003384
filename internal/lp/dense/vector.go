package dense

/*
#cgo noescape dense_step
#cgo nocallback dense_step
#cgo noescape dense_outside
#cgo nocallback dense_outside
#include "dense.h"
*/
import "C"

// Step adds step·change to values, and updates each nonzero steepest-edge weight w to w + r·(r·pivotWeight − 2·overlap)
// with r = change/pivot. A weight that cancels to nearly nothing has lost its digits, and becomes 0.
func Step(values, weights, change, overlap []float64, step, pivot, pivotWeight float64) {
	if n := len(values); n > 0 {
		C.dense_step(C.int(n), first(values, n), first(weights, n), first(change, n), first(overlap, n),
			C.double(step), C.double(pivot), C.double(pivotWeight))
	}
}

// Outside sets excess to how far each value lies beyond its bounds, and lists in into, which is as long as values, those
// where that is more than the slack.
func Outside(into []int32, excess, values, lower, upper, slack []float64) []int32 {
	n := len(values)
	if n == 0 {
		return nil
	}
	return into[:C.dense_outside(C.int(n), first(values, n), first(lower, n), first(upper, n), first(slack, n),
		first(excess, n), (*C.int32_t)(&into[:n][0]))]
}
