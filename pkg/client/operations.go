package client

import (
	"context"
	"errors"
	"reflect"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/service/api"
)

// Jobs returns all jobs that have not been removed, the oldest first.
func (c *Client) Jobs(ctx context.Context) ([]Job, error) {
	jobs := []Job{}
	err := c.list(ctx, api.OpJobs, func(page *api.Reply) {
		for _, job := range page.Jobs {
			jobs = append(jobs, jobOf(job))
		}
	})
	if err != nil {
		return nil, err
	}
	return jobs, nil
}

// Workers returns the workers that take shards now, by name.
func (c *Client) Workers(ctx context.Context) ([]Worker, error) {
	workers := []Worker{}
	err := c.list(ctx, api.OpWorkers, func(page *api.Reply) {
		for _, worker := range page.Workers {
			workers = append(workers, Worker(worker))
		}
	})
	if err != nil {
		return nil, err
	}
	return workers, nil
}

func (c *Client) list(ctx context.Context, operation api.Operation, take func(page *api.Reply)) error {
	for after := ""; ; {
		page, err := c.call(ctx, operation, api.Request{After: after})
		if err != nil {
			return err
		}
		take(page)
		if after = page.Next; after == "" {
			return nil
		}
	}
}

// Job returns one job.
func (c *Client) Job(ctx context.Context, id string) (Job, error) { return c.job(ctx, api.OpJob, id) }

func (c *Client) job(ctx context.Context, operation api.Operation, id string) (Job, error) {
	reply, err := c.call(ctx, operation, api.Request{ID: id})
	if err != nil {
		return Job{}, err
	}
	if len(reply.Jobs) != 1 {
		return Job{}, errors.New("the master's reply holds no job")
	}
	return jobOf(reply.Jobs[0]), nil
}

// Watch waits until a job ends, and returns it; a job that failed is no error. It calls changed, unless that is nil,
// with the job as it is at first and after each change, the last included, up to about five times a second. Once a
// master has answered this client, Watch outwaits any absence of it. With an error it returns the job as last seen.
func (c *Client) Watch(ctx context.Context, id string, changed func(Job)) (Job, error) {
	var last Job
	for operation := api.OpJob; !last.State.Ended(); operation = api.OpWatch {
		job, err := c.job(ctx, operation, id)
		if c.answered.Load() && (errors.Is(err, ErrNoMaster) || errors.Is(err, ErrUnavailable)) {
			if err = pause(ctx); err == nil {
				continue
			}
		}
		if err != nil {
			return last, err
		}
		if changed != nil && !reflect.DeepEqual(job, last) {
			changed(job)
		}
		last = job
	}
	return last, nil
}

// Result returns the result of a job that is done or cancelled. Before that it fails with [ErrNotReady], and for a
// job that failed with [ErrJobFailed].
func (c *Client) Result(ctx context.Context, id string) (*sunder.Result, error) {
	var packed []byte
	for {
		part, err := c.call(ctx, api.OpResult, api.Request{ID: id, Offset: int64(len(packed))})
		if err != nil {
			return nil, err
		}
		if packed = append(packed, part.Data...); int64(len(packed)) >= part.Size || len(part.Data) == 0 {
			return api.UnpackResult(packed)
		}
	}
}

// Cancel stops a job, and returns when it has ended. Its result is the best found until then, with the status
// interrupted. A job that has ended already is left as it is.
func (c *Client) Cancel(ctx context.Context, id string) error {
	job, err := c.job(ctx, api.OpCancel, id)
	for err == nil && !job.State.Ended() {
		job, err = c.job(ctx, api.OpWatch, id)
	}
	return err
}

// Remove deletes a job that has ended, with its result, and frees its key. Before that it fails with [ErrNotReady].
func (c *Client) Remove(ctx context.Context, id string) error {
	if _, err := c.Job(ctx, id); err != nil {
		return err
	}
	// The job was there, so if it is unknown now, this is a repeated request whose first reply was lost.
	if _, err := c.call(ctx, api.OpRemove, api.Request{ID: id}); !errors.Is(err, ErrUnknownJob) {
		return err
	}
	return nil
}
