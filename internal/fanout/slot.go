package fanout

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Oracle prices the blocks of one shard, by their local numbers.
type Oracle interface {
	oracle.Oracle
	Close()
}

// Slot holds one shard's oracle, which it opens on first use. One goroutine uses it at a time.
type Slot struct {
	open   func(context.Context) (Oracle, error)
	oracle Oracle
	last   time.Duration // of the latest task, as a forecast of the next
}

// NewSlot returns a slot that gets its oracle from open.
func NewSlot(open func(context.Context) (Oracle, error)) *Slot {
	return &Slot{open: open}
}

// Close frees the oracle, if it was opened.
func (s *Slot) Close() {
	if opened := s.oracle; opened != nil {
		s.oracle = nil
		opened.Close()
	}
}

// load opens the oracle ahead of a task, if it is not open.
func (s *Slot) load(ctx context.Context) Result {
	if s.oracle != nil {
		return Result{}
	}
	if err := ctx.Err(); err != nil {
		return Result{Err: err}
	}
	return s.run(ctx, nil)
}

func (s *Slot) run(ctx context.Context, points []oracle.Point) Result {
	start := time.Now()
	answers, err := s.separate(ctx, points)
	s.last = time.Since(start)
	return Result{Answers: answers, Elapsed: s.last, Err: err}
}

func (s *Slot) separate(ctx context.Context, points []oracle.Point) (answers []oracle.Answer, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			answers, err = nil, fmt.Errorf("internal error in an oracle: %v\n%s", cause, debug.Stack())
			s.discard()
		}
	}()
	if s.oracle == nil {
		opened, err := s.open(ctx)
		if err != nil {
			return nil, err
		}
		s.oracle = opened
	}
	if len(points) == 0 {
		return nil, nil
	}
	return s.oracle.Separate(ctx, points)
}

// discard drops an oracle that panicked: nothing it says later could be trusted, and even closing it may panic.
func (s *Slot) discard() {
	defer func() { _ = recover() }()
	s.Close()
}
