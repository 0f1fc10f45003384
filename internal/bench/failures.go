package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/checkpoint"
	"github.com/sunder-opt/sunder/internal/cluster"
)

func losingAWorker(problem instance) measure {
	const target = 1.2
	detection := cluster.Options{}.Detection().Seconds()
	take := func(ctx context.Context, r *runner) (finding, error) {
		two, err := r.solveLosing(ctx, problem, 2, 0)
		if err != nil {
			return finding{}, err
		}
		// An early loss leaves the third worker the least time to make up for it.
		three, err := r.solveLosing(ctx, problem, 3, max(2, int(two.Stats.Rounds)/10))
		limit := target*two.seconds + detection
		return judged(three.seconds <= limit, "%.1f s against %.1f s, so the limit is %.1f s",
			three.seconds, two.seconds, limit), errors.Join(err, agree(two.Result, three.Result))
	}
	return measure{"cluster/lost-worker", "Losing one of three workers against two all along, " + problem.title(),
		fmt.Sprintf("at most %v times the time, plus the detection delay of %v s", target, detection), take}
}

// solveLosing kills a worker in the given round, unless that is 0.
func (r *runner) solveLosing(ctx context.Context, problem instance, workers, round int) (timing, error) {
	d, err := r.deploy(ctx, workers)
	if err != nil {
		return timing{}, err
	}
	defer d.Close()
	id, err := d.client.Submit(ctx, r.submission(problem))
	if err != nil {
		return timing{}, err
	}
	if round > 0 {
		if err := d.await(ctx, id, "a worker is killed", func() bool { return len(d.rounds()) >= round }); err != nil {
			return timing{}, err
		}
		d.workers[0].Kill()
	}
	return optimum(ctx, d.client, id)
}

// repeatedWork counts rounds on the wire. Those that the result counts beyond the second run's came from the
// checkpoint, and the first run's later ones were wasted.
func repeatedWork(problem instance) measure {
	const interval = 2 * time.Second
	flags := []string{"--checkpoint-interval", interval.String()}
	take := func(ctx context.Context, r *runner) (finding, error) {
		d, err := r.deploy(ctx, 2, flags...)
		if err != nil {
			return finding{}, err
		}
		defer d.Close()
		id, err := d.client.Submit(ctx, r.submission(problem))
		if err != nil {
			return finding{}, err
		}
		due := func() bool { return len(d.rounds()) > 0 && time.Since(d.rounds()[0]) > 2*interval-interval/10 }
		if err := d.await(ctx, id, "the master is killed", due); err != nil {
			return finding{}, err
		}
		killed := time.Now()
		d.master.Kill()
		if _, err := d.StartMaster(ctx, flags...); err != nil {
			return finding{}, err
		}
		resumed, err := optimum(ctx, d.client, id)
		if err != nil {
			return finding{}, err
		}
		runs := d.Proxy.Gate.Runs()
		if len(runs) != 2 {
			return finding{}, fmt.Errorf("the job ran %d times, not twice", len(runs))
		}
		first := runs[0].Rounds
		kept := min(max(0, int(resumed.Stats.Rounds)-len(runs[1].Rounds)), len(first)-1)
		lost := killed.Sub(first[kept])
		return judged(lost <= interval, "%.2f s: %d of the %d rounds before the kill",
			lost.Seconds(), len(first)-kept, len(first)), nil
	}
	return measure{"cluster/repeated-work",
		"Work repeated after the master is killed just before a checkpoint, " + problem.title(),
		fmt.Sprintf("at most the checkpoint interval, here %v", interval), take}
}

// checkpointCost would be lost in noise at the default rate. So it saves hundreds of times as often, durably, and
// divides the extra time of the same search by the number of checkpoints.
func checkpointCost(problem instance) measure {
	const (
		target          = 3 // percent
		limit           = 20 * time.Second
		interval        = 10 * time.Millisecond
		defaultInterval = time.Minute
	)
	take := func(ctx context.Context, r *runner) (finding, error) {
		p, err := sunder.Read(ctx, filepath.Join(r.instances, problem.path))
		if err != nil {
			return finding{}, err
		}
		options := sunder.Options{Method: sunder.MethodTree, TimeLimit: limit, Threads: 1}
		count, largest := 0, 0
		options.Checkpoints = sunder.Checkpoints{Interval: interval, Save: func(data []byte) error {
			count, largest = count+1, max(largest, len(data))
			err = errors.Join(err, checkpoint.WriteFile(filepath.Join(r.scratch, "checkpoint"), data))
			return err
		}}
		saving, failure := sunder.Solve(ctx, p, options)
		if err := errors.Join(err, failure); err != nil {
			return finding{}, err
		}
		options.Checkpoints, options.NodeLimit = sunder.Checkpoints{}, max(1, saving.Stats.Nodes)
		plain, err := sunder.Solve(ctx, p, options)
		if err != nil {
			return finding{}, err
		}
		each := max(0, saving.Stats.Seconds-plain.Stats.Seconds) / float64(max(1, count))
		percent := 100 * each / defaultInterval.Seconds()
		return judged(count > 1 && percent < target,
			"%.3f%%: %.1f ms each, from %.1f s with %d of up to %.1f MB against %.1f s with none",
			percent, 1000*each, saving.Stats.Seconds, count, float64(largest)/1e6, plain.Stats.Seconds,
		), agree(*plain, *saving)
	}
	return measure{"cluster/checkpoints", "Cost of a checkpoint each minute, " + problem.title(),
		fmt.Sprintf("under %d%% of the solve", target), take}
}
