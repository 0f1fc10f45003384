package service_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/service/store"
	"github.com/sunder-opt/sunder/pkg/client"
)

func TestAJobWaitsForAWorkerAndSaysSo(t *testing.T) {
	t.Parallel()
	m := startMaster(t)
	u := connect(t, m.natsURL)
	id := u.submit(newsvendor, 0)
	job := u.awaitState(id, client.StateWaiting)
	if job.Name != "newsvendor" || !strings.Contains(job.Message, "worker") {
		t.Errorf("got %+v", job)
	}
	_, err := u.Result(u.ctx, id)
	wantError(t, err, client.ErrNotReady, "waiting")
	wantError(t, u.Remove(u.ctx, id), client.ErrNotReady, "cancel it")
	u.wantOptimum(u.submitWith(newsvendor, sunder.Options{Method: sunder.MethodExtensive}), newsvendorOptimum)

	startWorker(t, m.natsURL)
	if result := u.wantOptimum(id, newsvendorOptimum); result.Stats.Workers != 1 || result.FirstStage["bundles"] != 7 {
		t.Errorf("got %+v", result)
	}
	if workers, err := u.Workers(u.ctx); err != nil || len(workers) != 1 || workers[0].PID != os.Getpid() {
		t.Errorf("got the workers %+v, %v", workers, err)
	}
	if m.metric(`sunder_jobs{state="done"}`) != 2 || m.metric("sunder_workers") != 1 ||
		m.metric("sunder_rounds_total") == 0 || m.metric("process_resident_memory_bytes") == 0 {
		t.Error("the metrics miss the jobs, the worker, the rounds or the process")
	}
}

func TestJobsStartInOrderAndSeveralAtOnce(t *testing.T) {
	t.Parallel()
	m := startMaster(t, "--max-jobs=2")
	startWorker(t, m.natsURL)
	u := connect(t, m.natsURL)
	folder, optimum := plants(t)
	ids := []string{u.submit(folder, stalls), u.submit(folder, stalls), u.submit(folder, stalls), u.submit(folder, 0)}
	u.awaitStall(ids[0])
	u.awaitStall(ids[1])
	u.awaitState(ids[2], client.StateQueued)
	check(t, u.Cancel(u.ctx, ids[0]))
	u.awaitStall(ids[2])
	u.awaitState(ids[3], client.StateQueued)
	m.release()
	for _, id := range ids[1:] {
		u.wantOptimum(id, optimum)
	}
	jobs, err := u.Jobs(u.ctx)
	if err != nil || !slices.EqualFunc(jobs, ids, func(job client.Job, id string) bool { return job.ID == id }) {
		t.Errorf("got the jobs %+v, %v", jobs, err)
	}
}

func TestCancelKeepsTheBestResultSoFar(t *testing.T) {
	t.Parallel()
	m := startMaster(t, "--max-jobs=1")
	startWorker(t, m.natsURL)
	u := connect(t, m.natsURL)
	folder, optimum := plants(t)
	running, queued := u.submit(folder, stalls), u.submit(folder, 0)
	incumbent := *u.awaitStall(running).Progress.Incumbent
	check(t, u.Cancel(u.ctx, queued))
	check(t, u.Cancel(u.ctx, running))
	check(t, u.Cancel(u.ctx, running))
	if r := u.result(running); r.Status != sunder.StatusInterrupted || *r.Objective > incumbent ||
		*r.Objective < optimum-1e-6 || len(r.FirstStage) == 0 {
		t.Errorf("got %+v, want an incumbent of %v or better", r, incumbent)
	}
	if r := u.result(queued); r.Status != sunder.StatusInterrupted || r.Objective != nil {
		t.Errorf("got %+v for a job that never ran", r)
	}
	u.awaitState(running, client.StateCancelled)
	u.awaitState(queued, client.StateCancelled)
}

func TestCancelAfterARestartKeepsTheCheckpointsResultWithoutAWorker(t *testing.T) {
	t.Parallel()
	m := startMaster(t)
	w := startWorker(t, m.natsURL)
	u := connect(t, m.natsURL)
	folder, _ := plants(t)
	ids := []string{u.submit(folder, stalls), u.submitWith(folder, sunder.Options{Seed: stalls, Samples: 5})}
	incumbents := []float64{*u.awaitStall(ids[0]).Progress.Incumbent, *u.awaitStall(ids[1]).Progress.Incumbent}
	m.stop(syscall.SIGTERM)
	w.Close()
	m.start()
	for i, id := range ids {
		u.awaitState(id, client.StateWaiting)
		check(t, u.Cancel(u.ctx, id))
		if r := u.result(id); r.Objective == nil || *r.Objective > incumbents[i] {
			t.Errorf("got %+v, want an incumbent of %v or better", r, incumbents[i])
		}
	}
}

func TestAFaultInAFileIsReportedAsALocalSolveWould(t *testing.T) {
	t.Parallel()
	u := connect(t, startMaster(t).natsURL)
	folder := t.TempDir()
	check(t, os.CopyFS(folder, os.DirFS(newsvendor)))
	write(t, filepath.Join(folder, "newsvendor.sto"), "STOCH x\nINDEP DISCRETE\n RHS demnd 35 DAY 1\nENDATA\n")
	_, local := sunder.Read(t.Context(), folder)
	id := u.submit(folder, 0)
	if job := u.awaitState(id, client.StateFailed); !job.BadInput || job.Message != local.Error() {
		t.Errorf("got %+v, want %v", job, local)
	}
	_, err := u.Result(u.ctx, id)
	wantError(t, err, client.ErrJobFailed, "newsvendor.sto:3:")
	wantBadInput(t, err, "demnd")

	_, err = u.Submit(u.ctx, client.Submission{Path: filepath.Join(folder, "absent.mps")})
	wantBadInput(t, err, "no such file")
	_, err = u.Submit(u.ctx, client.Submission{Path: folder, Options: sunder.Options{Method: "guess"}})
	wantBadInput(t, err, `no method "guess"`)
	_, err = u.Submit(u.ctx, client.Submission{Path: folder, Options: sunder.Options{Solver: "guess"}})
	wantBadInput(t, err, "guess")
}

func TestAPanicFailsOnlyItsOwnJob(t *testing.T) {
	t.Parallel()
	m := startMaster(t)
	startWorker(t, m.natsURL)
	u := connect(t, m.natsURL)
	if job := u.awaitState(u.submit(newsvendor, panics), client.StateFailed); job.BadInput ||
		!strings.Contains(job.Message, "on purpose") {
		t.Errorf("got %+v", job)
	}
	u.wantOptimum(u.submit(newsvendor, 0), newsvendorOptimum)
}

func TestAKeyMakesOneJobEvenAcrossARestart(t *testing.T) {
	t.Parallel()
	m := startMaster(t)
	u := connect(t, m.natsURL)
	submission := client.Submission{Path: newsvendor, Key: "monday"}
	ids, failures := make([]string, 6), make([]error, 6)
	var group sync.WaitGroup
	for i := range 5 {
		group.Go(func() { ids[i], failures[i] = u.Submit(u.ctx, submission) })
	}
	group.Wait()
	m.stop(syscall.SIGKILL)
	m.start()
	ids[5], failures[5] = u.Submit(u.ctx, submission)
	check(t, errors.Join(failures...))
	if jobs, err := u.Jobs(u.ctx); err != nil || len(jobs) != 1 || len(slices.Compact(ids)) != 1 {
		t.Errorf("got the ids %q and the jobs %+v, %v", ids, jobs, err)
	}
	openVault(t, m.natsURL).awaitBlobs("", 1)
	submission.Options.Relax = true
	_, err := u.Submit(u.ctx, submission)
	wantBadInput(t, err, "other files or options")
}

func TestManyJobsLeaveNothingBehind(t *testing.T) {
	t.Parallel()
	m := startMaster(t)
	startWorker(t, m.natsURL)
	u := connect(t, m.natsURL)
	batch := func(each int) (heap, goroutines float64) {
		ids, failures := make([]string, 10*each), make([]error, 10*each)
		var group sync.WaitGroup
		for first := range 10 {
			c := connect(t, m.natsURL)
			group.Go(func() {
				defer c.Close()
				for i := first; i < len(ids); i += 10 {
					ids[i], failures[i] = c.Submit(c.ctx, client.Submission{Path: newsvendor})
				}
			})
		}
		group.Wait()
		check(t, errors.Join(failures...))
		for _, id := range ids {
			u.wantOptimum(id, newsvendorOptimum)
			check(t, u.Remove(u.ctx, id))
		}
		id := u.submit(newsvendor, collectsGarbage)
		u.result(id)
		check(t, u.Remove(u.ctx, id))
		wantError(t, u.Remove(u.ctx, id), client.ErrUnknownJob, id)
		return m.metric("go_memstats_heap_alloc_bytes"), m.metric("go_goroutines")
	}
	heap, goroutines := batch(2)
	if heapAfter, goroutinesAfter := batch(20); heapAfter > heap+16e6 || goroutinesAfter > goroutines+40 {
		t.Errorf("the heap went from %v to %v, and the goroutines from %v to %v",
			heap, heapAfter, goroutines, goroutinesAfter)
	}
	v := openVault(t, m.natsURL)
	v.awaitBlobs("", 0)
	if left := v.stream(store.RecordStream).CachedInfo().State.Msgs; left != 1 {
		t.Errorf("%d records are left, want only the lease", left)
	}
}
