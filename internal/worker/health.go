package worker

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/sunder-opt/sunder/internal/envflag"
)

const (
	touchInterval = 500 * time.Millisecond
	// staleAge leaves room for a busy machine. Only a worker that is killed or frozen lets its file grow that old: one
	// that loses its connection or exits says so at once.
	staleAge = 15 * time.Second
)

// healthFile tells by its modification time whether a worker is connected, so that a probe needs no port and no
// secret. Its content is never changed, in case the path was meant for something else. The empty path is no file.
type healthFile string

// create makes sure that the file can be kept, and withdraws what an earlier worker's said.
func (h healthFile) create() error {
	if h == "" {
		return nil
	}
	if err := h.mark(false); err != nil {
		return fmt.Errorf("--health-file: %w", err)
	}
	return nil
}

func (h healthFile) mark(connected bool) error {
	file, err := os.OpenFile(string(h), os.O_WRONLY|os.O_CREATE, 0o644)
	if err != nil {
		return err
	}
	moment := time.Unix(0, 0)
	if connected {
		moment = time.Now()
	}
	return errors.Join(file.Close(), os.Chtimes(string(h), moment, moment))
}

// keep marks the file until it is stopped.
func (h healthFile) keep(connected func() bool, log *slog.Logger) (stop func()) {
	if h == "" {
		return func() {}
	}
	ctx, cancel := context.WithCancel(context.Background())
	var keeper sync.WaitGroup
	keeper.Go(func() {
		clock := time.NewTicker(touchInterval)
		defer clock.Stop()
		for failing := false; ctx.Err() == nil; {
			select {
			case <-clock.C:
			case <-ctx.Done():
			}
			err := h.mark(ctx.Err() == nil && connected())
			if err != nil && !failing {
				log.Warn("cannot touch the health file", "error", err)
			}
			failing = err != nil
		}
	})
	return func() {
		cancel()
		keeper.Wait()
	}
}

// probe is sunder-worker --health.
func (c Command) probe(h healthFile) (code int, usage error) {
	if h == "" {
		return 0, errors.New("--health needs the worker's --health-file, or " + envflag.Name("health-file"))
	}
	info, err := os.Stat(string(h))
	if err == nil && time.Since(info.ModTime()) > staleAge {
		err = fmt.Errorf("no connected worker is touching %s", h)
	}
	if err != nil {
		c.complain(fmt.Errorf("unhealthy: %w", err))
		return exitFailure, nil
	}
	return 0, nil
}
