package cli

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// echoWindow is how soon after a signal another counts as the same one. Wrappers such as timeout(1) signal both their
// child and its process group, and that must not cost the result.
const echoWindow = 200 * time.Millisecond

// interruptible returns a context that Ctrl-C or SIGTERM cancels. A second signal ends the process at once.
func interruptible(parent context.Context) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancel(parent)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	var listener sync.WaitGroup
	listener.Go(func() {
		var first time.Time
		for range signals {
			if first.IsZero() {
				first = time.Now()
				cancel()
			} else if time.Since(first) > echoWindow {
				os.Exit(exitInterrupted)
			}
		}
	})
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		listener.Wait()
		cancel()
	}
}
