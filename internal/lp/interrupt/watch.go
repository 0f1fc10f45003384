package interrupt

import (
	"context"
	"sync/atomic"
)

// Watch raises a flag when a context ends. It follows one context at a time, and costs nothing while that context
// stays the same. The zero value is ready.
type Watch struct {
	done <-chan struct{}
	flag *int32
	stop func() bool
}

// Flag returns a word that becomes nonzero once ctx has ended.
func (w *Watch) Flag(ctx context.Context) *int32 {
	done := ctx.Done()
	if w.flag != nil && done == w.done {
		return w.flag
	}
	w.Close()
	// Each context has its own word, so that a late signal from the last one harms nothing.
	flag := new(int32)
	w.done, w.flag = done, flag
	w.stop = context.AfterFunc(ctx, func() { atomic.StoreInt32(flag, 1) })
	return flag
}

// Close stops following the context.
func (w *Watch) Close() {
	if w.stop != nil {
		w.stop()
	}
	*w = Watch{}
}
