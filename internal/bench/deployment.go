package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/chaos/rig"
	"github.com/sunder-opt/sunder/pkg/client"
)

// glance is the interval at which a running cluster is looked at.
const glance = 10 * time.Millisecond

// deployment is a sunder-master with one-thread workers, and a client of it.
type deployment struct {
	*rig.Rig
	master  *rig.Process
	workers []*rig.Process
	client  *client.Client
}

// deploy starts the programs that lie beside sunder, and returns once all workers have joined. The caller closes it.
func (r *runner) deploy(ctx context.Context, workers int, flags ...string) (*deployment, error) {
	dir, err := os.MkdirTemp(r.scratch, "cluster-")
	if err != nil {
		return nil, err
	}
	d, programs := new(deployment), rig.Programs{Master: r.program + "-master", Worker: r.program + "-worker"}
	if d.Rig, err = rig.New(programs, dir); err != nil {
		return nil, err
	}
	if err := d.start(ctx, workers, flags); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (d *deployment) start(ctx context.Context, workers int, flags []string) (err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if d.master, err = d.StartMaster(ctx, flags...); err != nil {
		return err
	}
	for range workers {
		worker, err := d.StartWorker(ctx, 1)
		if err != nil {
			return err
		}
		d.workers = append(d.workers, worker)
	}
	if d.client, err = d.Connect(ctx); err != nil {
		return err
	}
	return rig.Until(ctx, "the workers have joined", glance, func() (bool, error) {
		joined, err := d.client.Workers(ctx)
		return len(joined) == workers, err
	})
}

func (r *runner) submission(problem instance) client.Submission {
	return client.Submission{
		Path: filepath.Join(r.instances, problem.path), Options: sunder.Options{Samples: problem.samples, Seed: 1},
	}
}

// await returns when the condition holds, and fails if the job ends first.
func (d *deployment) await(ctx context.Context, id, what string, holds func() bool) error {
	asked := time.Now()
	return rig.Until(ctx, what, glance, func() (bool, error) {
		if yes := holds(); yes || time.Since(asked) < time.Second {
			return yes, nil
		}
		asked = time.Now()
		job, err := d.client.Job(ctx, id)
		if err == nil && job.State.Ended() {
			err = fmt.Errorf("the job was %s before %s", job.State, what)
		}
		return false, err
	})
}

// rounds returns when each round of the only job's first run began.
func (d *deployment) rounds() []time.Time {
	if runs := d.Proxy.Gate.Runs(); len(runs) > 0 {
		return runs[0].Rounds
	}
	return nil
}

// optimum waits for a job, which must end with one. The time is from its submission to its end.
func optimum(ctx context.Context, c *client.Client, id string) (timing, error) {
	job, err := c.Watch(ctx, id, func(client.Job) {})
	if err != nil {
		return timing{}, err
	}
	result, err := c.Result(ctx, id)
	if err != nil {
		return timing{}, err
	}
	t := timing{Result: *result, seconds: job.Ended.Sub(job.Submitted).Seconds()}
	return t, ended(sunder.StatusOptimal, t)
}
