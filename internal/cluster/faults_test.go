package cluster_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sunder-opt/sunder/internal/cluster"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/lp"
)

func TestShardsStayWhereTheyAreAndAreFreedAtTheEnd(t *testing.T) {
	job := openScripted(t, startScripted(t, 3, patient()).Cluster, 6, 0)
	for x := range 20 {
		job.mustRound(float64(x))
	}
	opened := job.notes("opened")
	if len(opened) != 6 || len(slices.Compact(opened)) != 3 || job.Workers() != 3 || len(job.Warnings()) > 0 {
		t.Errorf("opened in %v, %d workers answered, warnings %q", job.notes("opened"), job.Workers(), job.Warnings())
	}
	job.Close()
	job.await("closed", 6)
	if err := job.round(t.Context(), 1, behave); !errors.Is(err, cluster.ErrClosed) {
		t.Errorf("a closed job gave %v", err)
	}
}

func TestAWorkerKilledInMidRoundHasItsShardsMoved(t *testing.T) {
	job := openScripted(t, startScripted(t, 3, patient()).Cluster, 6, 0)
	job.mustRound(1)
	pid, done := job.stallRound(t.Context(), 2)
	must(t, syscall.Kill(pid, syscall.SIGKILL))
	must(t, <-done)
	job.mustRound(3)
	warnings := job.Warnings()
	if len(job.notes("opened")) != 8 || len(warnings) != 1 || !strings.Contains(warnings[0], "killed") {
		t.Errorf("opened in %v, warnings %q", job.notes("opened"), warnings)
	}
}

func TestAStoppedWorkerIsTakenForDeadAndRejoinsWhenItWakes(t *testing.T) {
	options := patient()
	options.Pulse, options.Misses = 20*time.Millisecond, 25
	local := startScripted(t, 2, options)
	job := openScripted(t, local.Cluster, 4, 0)
	pid, done := job.stallRound(t.Context(), 1)
	must(t, syscall.Kill(pid, syscall.SIGSTOP))
	must(t, <-done)
	if warnings := job.Warnings(); len(warnings) == 0 || !strings.Contains(warnings[0], "no heartbeat") {
		t.Errorf("warnings %q", warnings)
	}
	job.openGate()
	must(t, syscall.Kill(pid, syscall.SIGCONT))
	clustertest.Eventually(t, "it answers again", func() bool {
		job.mustRound(2)
		return job.Workers() >= 2
	})
}

func TestAStragglerIsHedgedAndThenCancelled(t *testing.T) {
	options := patient()
	options.Hedge = 20 * time.Millisecond
	job := openScripted(t, startScripted(t, 2, options).Cluster, 4, 0)
	pid, done := job.stallRound(t.Context(), 1)
	must(t, <-done)
	if cancelled := job.await("cancelled", 1); cancelled[0] != pid || len(job.Warnings()) > 0 {
		t.Errorf("process %d stalled and %v were cancelled; warnings %q", pid, cancelled, job.Warnings())
	}
	job.mustRound(2)
}

func TestCancellingReachesABusyWorkerAndLeavesTheJobUsable(t *testing.T) {
	job := openScripted(t, startScripted(t, 2, patient()).Cluster, 4, 0)
	ctx, cancel := context.WithCancel(t.Context())
	_, done := job.stallRound(ctx, 1)
	cancel()
	if err := <-done; !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	job.await("cancelled", 1)
	job.mustRound(2)
}

func TestAWorkerFinishesItsRoundOnSIGTERM(t *testing.T) {
	local := startScripted(t, 2, patient())
	job := openScripted(t, local.Cluster, 4, 0)
	job.columns = 20_000 // so that it must also stay for its answer to be fetched
	pid, done := job.stallRound(t.Context(), 1)
	must(t, syscall.Kill(pid, syscall.SIGTERM))
	clustertest.Eventually(t, "it drains", func() bool { return len(local.Members()) == 1 })
	job.openGate()
	must(t, <-done)
	clustertest.Eventually(t, "it exits", func() bool { return !running(pid) })
	job.mustRound(2)
	if job.Workers() != 2 || len(job.Warnings()) > 0 {
		t.Errorf("%d workers answered, warnings %q", job.Workers(), job.Warnings())
	}
}

func TestAnOraclesErrorKeepsItsKind(t *testing.T) {
	job := openScripted(t, startScripted(t, 1, patient()).Cluster, 2, 0)
	if err := job.round(t.Context(), 1, fail); !errors.Is(err, lp.ErrNumerical) {
		t.Errorf("got %v", err)
	}
	job.mustRound(2)
}

func TestAShardThatKeepsCrashingWorkersFailsOnlyItsJob(t *testing.T) {
	for _, workers := range []int{1, 4} {
		local := startScripted(t, workers, patient())
		guilty, innocent := openScripted(t, local.Cluster, 4, 0), openScripted(t, local.Cluster, 8, 0)
		stop, bystander := make(chan struct{}), make(chan error, 1)
		go func() {
			var err error
			for stopped := false; err == nil && !stopped; err = innocent.round(t.Context(), 1, behave) {
				select {
				case <-stop:
					stopped = true
				default:
				}
			}
			bystander <- err
		}()
		err := guilty.round(t.Context(), 1, crash)
		close(stop)
		must(t, <-bystander)
		mustSay(t, err, "4 workers died while solving blocks 0 to 1", "segmentation fault in the solver")
		if crashes := guilty.notes("crashed"); len(crashes) != 4 {
			t.Errorf("processes %v crashed", crashes)
		}
	}
}

func TestWorkersThatAllDieAreRestartedOnlySoOften(t *testing.T) {
	local := startScripted(t, 1, patient())
	job := openScripted(t, local.Cluster, 2, 0)
	for range 6 {
		job.mustRound(1)
		pid := local.Members()[0].PID
		must(t, syscall.Kill(pid, syscall.SIGKILL))
		clustertest.Eventually(t, "it is gone", func() bool { return !running(pid) })
	}
	mustSay(t, job.round(t.Context(), 1, behave), "all workers died", "5 restarts", "killed")
}

func TestWorkersThatAreAllStoppedAreReplaced(t *testing.T) {
	options := patient()
	options.Pulse, options.Misses = 20*time.Millisecond, 25
	job := openScripted(t, startScripted(t, 1, options).Cluster, 2, 0)
	pid, done := job.stallRound(t.Context(), 1)
	must(t, syscall.Kill(pid, syscall.SIGSTOP))
	must(t, <-done)
	if running(pid) {
		t.Error("the stopped worker is still there")
	}
}

func TestEveryRoundIsRightUnderRandomSignals(t *testing.T) {
	options := cluster.Options{
		Pulse: 10 * time.Millisecond, Misses: 20, Retry: 5 * time.Millisecond, Hedge: 10 * time.Millisecond,
		Window: time.Millisecond,
	}
	for seed := range uint64(3) {
		local := startScripted(t, 4, options)
		job, random := openScripted(t, local.Cluster, 9, 0), rand.New(rand.NewPCG(seed, 0))
		job.columns = 2 + 1500*int(seed) // from answers that are published to those that are fetched
		members := local.Members()
		signals := []syscall.Signal{syscall.SIGSTOP, syscall.SIGCONT, syscall.SIGCONT, syscall.SIGTERM, syscall.SIGKILL}
		for x := range 60 {
			done := job.startRound(t.Context(), float64(x))
			if pid := members[random.IntN(len(members))].PID; x%4 == 0 && running(pid) {
				_ = syscall.Kill(pid, signals[random.IntN(len(signals))])
			}
			must(t, <-done)
		}
		local.Close()
	}
}
