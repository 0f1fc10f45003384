package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/format/smps"
	"github.com/sunder-opt/sunder/internal/generate"
	"github.com/sunder-opt/sunder/pkg/client"
)

func workerMemory(problem instance) measure {
	const workers, slack = 4, 1.5
	take := func(ctx context.Context, r *runner) (finding, error) {
		alone, idle, err := r.workerGrowth(ctx, problem, 1)
		if err != nil {
			return finding{}, err
		}
		among, _, err := r.workerGrowth(ctx, problem, workers)
		return judged(among <= slack*alone/workers, "%.0f%%: %.0f MB against %.0f MB, beyond an idle worker's %.0f MB",
			100*among/alone, among, alone, idle), err
	}
	return measure{"cluster/worker-share",
		fmt.Sprintf("Peak memory of the largest of %d workers against a single one, %s", workers, problem.title()),
		fmt.Sprintf("its share: %d%%, and at most %v times that", 100/workers, slack), take}
}

// workerGrowth returns the most that a worker grew until every block was solved, and its size before, in megabytes.
func (r *runner) workerGrowth(ctx context.Context, problem instance, workers int) (growth, idle float64, err error) {
	d, err := r.deploy(ctx, workers)
	if err != nil {
		return 0, 0, err
	}
	defer d.Close()
	if idle, err = d.workers[0].Megabytes("VmRSS"); err != nil {
		return 0, 0, err
	}
	id, err := d.client.Submit(ctx, r.submission(problem))
	if err != nil {
		return 0, 0, err
	}
	if err := d.await(ctx, id, "its third round", func() bool { return len(d.rounds()) > 2 }); err != nil {
		return 0, 0, err
	}
	for _, worker := range d.workers {
		peak, err := worker.Megabytes("VmHWM")
		if err != nil {
			return 0, 0, err
		}
		growth = max(growth, peak-idle)
	}
	return growth, idle, nil
}

// smallJob is a submission and its optimum.
type smallJob struct {
	client.Submission
	want sunder.Result
}

// manySmallJobs runs its batch three times. The first brings the master to its working size, and a leak would show as
// growth over the other two.
func manySmallJobs() measure {
	const clients, each, batches, slack = 10, 20, 3, 1.2
	const rest = 3 * time.Second // until the master has noticed that it is idle
	take := func(ctx context.Context, r *runner) (finding, error) {
		jobs, err := r.smallJobs(ctx, each)
		if err != nil {
			return finding{}, err
		}
		d, err := r.deploy(ctx, 2)
		if err != nil {
			return finding{}, err
		}
		defer d.Close()
		start, sizes := time.Now(), make([]float64, batches)
		for i := range sizes {
			if err := d.flood(ctx, clients, jobs); err != nil {
				return finding{}, err
			}
			time.Sleep(rest)
			if sizes[i], err = d.master.Megabytes("VmRSS"); err != nil {
				return finding{}, err
			}
		}
		return judged(sizes[batches-1] <= slack*sizes[0],
			"all right, in %.1f s; %.0f MB afterwards, and %.0f MB after %d more",
			(time.Since(start)/batches - rest).Seconds(), sizes[0], sizes[batches-1], (batches-1)*clients*each), nil
	}
	return measure{"cluster/many-jobs", fmt.Sprintf("%d small jobs from %d clients at once", clients*each, clients),
		fmt.Sprintf("all right, and the master's memory flat: at most %v times the first figure", slack), take}
}

func (r *runner) smallJobs(ctx context.Context, count int) ([]smallJob, error) {
	jobs := make([]smallJob, count)
	for i := range jobs {
		p, err := generate.CFLP(generate.CapacitatedLocation{
			Facilities: 5, Customers: 6, Scenarios: 5, Ratio: 2.5, Penalty: 100, Seed: uint64(i),
		})
		if err != nil {
			return nil, err
		}
		job := &jobs[i]
		job.Path, job.Options.Relax = filepath.Join(r.scratch, fmt.Sprint("small-", i)), i%2 == 0
		want, err := sunder.Solve(ctx, p, sunder.Options{Method: sunder.MethodExtensive, Relax: job.Options.Relax})
		if err := errors.Join(err, smps.WriteFolder(ctx, p, job.Path)); err != nil {
			return nil, err
		}
		job.want = *want
	}
	return jobs, nil
}

// flood has each of several new clients submit all the jobs, and then check their results.
func (d *deployment) flood(ctx context.Context, clients int, jobs []smallJob) error {
	group, ctx := errgroup.WithContext(ctx)
	for range clients {
		c, err := d.Connect(ctx)
		group.Go(func() error {
			if err != nil {
				return err
			}
			return solveAll(ctx, c, jobs)
		})
	}
	return group.Wait()
}

func solveAll(ctx context.Context, c *client.Client, jobs []smallJob) (err error) {
	ids := make([]string, len(jobs))
	for i := range jobs {
		if ids[i], err = c.Submit(ctx, jobs[i].Submission); err != nil {
			return err
		}
	}
	for i, id := range ids {
		got, err := optimum(ctx, c, id)
		if err := errors.Join(err, agree(got.Result, jobs[i].want)); err != nil {
			return fmt.Errorf("job %s: %w", id, err)
		}
	}
	return nil
}
