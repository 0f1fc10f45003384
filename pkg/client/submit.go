package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/internal/service/api"
	"github.com/sunder-opt/sunder/internal/service/submission"
)

// mostUploads bounds how often one submission starts over for a master that restarted.
const mostUploads = 10

// Submission is a problem in this machine's files, and how to solve it.
type Submission struct {
	// Path is what [sunder.Read] takes. Core, Time and Stoch name SMPS files one by one, with or without it.
	Path, Core, Time, Stoch string
	// Options steer the solve. Threads, Workers, WorkerPath, Progress and the saving of checkpoints are the master's
	// business, and are ignored. Recourse, DebugSolution and checkpoints to resume are refused.
	Options sunder.Options
	// Key, of at most 256 bytes, makes it safe to submit again after a failure: until the job is removed, the same key
	// gives the same job. The same key with other files or options is refused. With no key, each call is a new job.
	Key string
}

// Submit uploads a problem, and returns its job's id once the master has stored it. The files are parsed when the job
// starts, so a fault inside one fails the job, not the call.
func (c *Client) Submit(ctx context.Context, s Submission) (id string, err error) {
	source := format.Source{Path: s.Path, Core: s.Core, Time: s.Time, Stoch: s.Stoch}
	spec, err := submission.Describe(ctx, source, s.Options, s.Key)
	if err != nil {
		return "", err
	}
	for range mostUploads {
		if id, err = c.upload(ctx, spec); !errors.Is(err, errUploadLost) {
			return id, err
		}
	}
	return "", fmt.Errorf("%w: it lost the upload %d times", ErrUnavailable, mostUploads)
}

func (c *Client) upload(ctx context.Context, spec *submission.Spec) (id string, err error) {
	reply, err := c.call(ctx, api.OpBegin, api.Request{Submission: spec})
	if err != nil {
		return "", err
	}
	if reply.Accepted {
		return reply.ID, nil
	}
	chunks := &chunker{ctx: ctx, client: c, id: reply.ID, size: max(1, reply.Chunk)}
	if err = spec.Pack(ctx, chunks); err == nil {
		err = chunks.flush()
	}
	if err != nil {
		c.abort(ctx, chunks.id)
		return "", err
	}
	for !reply.Accepted { // a large upload takes the master a while to check
		if reply, err = c.call(ctx, api.OpCommit, api.Request{ID: chunks.id, Offset: chunks.sent}); err != nil {
			return "", err
		}
	}
	return reply.ID, nil
}

// abort is a courtesy: the master collects an abandoned upload anyway.
func (c *Client) abort(ctx context.Context, id string) {
	if wire, err := (&api.Request{ID: id}).Encode(); err == nil {
		_, _ = c.ask(context.WithoutCancel(ctx), api.OpAbort, wire, 200*time.Millisecond)
	}
}

// chunker sends what is written to it in chunks of one size.
type chunker struct {
	ctx    context.Context
	client *Client
	id     string
	size   int
	sent   int64
	buffer []byte
}

func (w *chunker) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		taken := min(len(rest), w.size-len(w.buffer))
		w.buffer, rest = append(w.buffer, rest[:taken]...), rest[taken:]
		if len(w.buffer) < w.size {
			continue
		}
		if err := w.flush(); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

func (w *chunker) flush() error {
	if len(w.buffer) == 0 {
		return nil
	}
	_, err := w.client.call(w.ctx, api.OpChunk, api.Request{ID: w.id, Offset: w.sent, Data: w.buffer})
	w.sent, w.buffer = w.sent+int64(len(w.buffer)), w.buffer[:0]
	return err
}
