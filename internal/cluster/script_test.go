package cluster_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sunder-opt/sunder/internal/cluster"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/internal/worker"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

// parentVariable makes the test program a master that starts workers, prints their process ids and waits.
const parentVariable = "SUNDER_TEST_PARENT"

// TestMain lets the test program stand in for sunder-worker, the same in all but its oracles, which follow a script.
func TestMain(m *testing.M) {
	switch {
	case os.Getenv(worker.ChildVariable) != "":
		command := worker.Command{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, Open: openScript}
		os.Exit(command.Run(os.Args[1:]))
	case os.Getenv(parentVariable) != "":
		local, err := cluster.StartLocal(context.Background(), cluster.LocalOptions{Workers: 2, Program: os.Args[0]})
		if err != nil {
			panic(err)
		}
		fmt.Println(local.Members()[0].PID, local.Members()[1].PID)
		time.Sleep(time.Minute)
	default:
		m.Run()
	}
}

// The second column of a point tells the first shard how to misbehave.
const (
	behave = iota
	stall  // until the gate opens or the round is cancelled, in the first process that gets there
	crash
	fail
)

// script is an oracle in which global block b costs (b+1)·x₀. It leaves a file in Dir for all that happens to it.
type script struct {
	Span    fanout.Span
	Dir     string
	Padding []byte
}

func openScript(data []byte) (fanout.Oracle, error) {
	s := new(script)
	if err := json.Unmarshal(data, s); err != nil {
		return nil, err
	}
	s.note("opened")
	return s, nil
}

func (s *script) Close() { s.note("closed") }

func (s *script) note(what string) {
	if file, err := os.CreateTemp(s.Dir, fmt.Sprintf("%s-%d-", what, os.Getpid())); err == nil {
		file.Close()
	}
}

func (s *script) Separate(ctx context.Context, points []oracle.Point) ([]oracle.Answer, error) {
	if err := s.misbehave(ctx, int(points[0].X[1])); err != nil {
		return nil, err
	}
	answers := make([]oracle.Answer, len(points))
	for i, point := range points {
		index := make([]int32, len(point.X))
		for j := range index {
			index[j] = int32(j)
		}
		for block := range s.Span.Blocks {
			slope := make([]float64, len(point.X))
			slope[0] = float64(s.Span.First + block + 1)
			answers[i].Values = append(answers[i].Values, oracle.Value{Cost: slope[0] * point.X[0]})
			answers[i].Cuts = append(answers[i].Cuts, oracle.Cut{Block: block, Index: index, Slope: slope})
		}
	}
	return answers, nil
}

func (s *script) misbehave(ctx context.Context, how int) error {
	switch {
	case s.Span.First > 0:
	case how == crash:
		s.note("crashed")
		fmt.Fprintln(os.Stderr, "segmentation fault in the solver")
		os.Exit(3)
	case how == fail:
		return fmt.Errorf("scenario 7: %w", lp.ErrNumerical)
	case how == stall && os.Mkdir(filepath.Join(s.Dir, "taken"), 0o700) == nil:
		s.note("stalled")
		for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
			if _, err := os.Stat(filepath.Join(s.Dir, "gate")); err == nil {
				return nil
			}
		}
		s.note("cancelled")
	}
	return ctx.Err()
}

// scripted is a job of scripts, each of two blocks.
type scripted struct {
	*cluster.Job
	t       testing.TB
	dir     string
	blocks  int
	columns int
}

func openScripted(t testing.TB, c *cluster.Cluster, shards, padding int) *scripted {
	t.Helper()
	job := &scripted{t: t, dir: t.TempDir(), blocks: 2 * shards, columns: 2}
	layout, packed := make(fanout.Layout, shards), make([][]byte, shards)
	for i := range layout {
		layout[i] = fanout.Span{First: 2 * i, Blocks: 2}
		packed[i], _ = json.Marshal(script{Span: layout[i], Dir: job.dir, Padding: make([]byte, padding)})
	}
	job.Job = c.OpenPacked(layout, packed)
	t.Cleanup(func() {
		job.Close()
		_ = os.Rename(job.dir, job.dir+"-over") // or a late note would get in the way of its removal
	})
	return job
}

// round runs a round at x₀ = x, and returns an error unless every value and cut is right.
func (j *scripted) round(ctx context.Context, x float64, how int) error {
	point := oracle.Point{X: make([]float64, j.columns)}
	point.X[0], point.X[1] = x, float64(how)
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	answers, err := j.Separate(ctx, []oracle.Point{point})
	if err != nil {
		return err
	}
	if len(answers[0].Values) != j.blocks || len(answers[0].Cuts) != j.blocks {
		return fmt.Errorf("%d values and %d cuts for %d blocks", len(answers[0].Values), len(answers[0].Cuts), j.blocks)
	}
	for block, value := range answers[0].Values {
		cut, want := answers[0].Cuts[block], float64(block+1)*x
		if value.Cost != want || cut.Block != block || len(cut.Index) != j.columns || cut.At(point.X) != want {
			return fmt.Errorf("block %d costs %v with a cut for block %d; want %v", block, value.Cost, cut.Block, want)
		}
	}
	return nil
}

func (j *scripted) mustRound(x float64) {
	j.t.Helper()
	if err := j.round(j.t.Context(), x, behave); err != nil {
		j.t.Fatal(err)
	}
}

// stallRound starts a round, and returns when a worker is stuck in it.
func (j *scripted) stallRound(ctx context.Context, x float64) (pid int, done <-chan error) {
	j.t.Helper()
	result := make(chan error, 1)
	go func() { result <- j.round(ctx, x, stall) }()
	return j.await("stalled", 1)[0], result
}

func (j *scripted) openGate() {
	j.t.Helper()
	must(j.t, os.WriteFile(filepath.Join(j.dir, "gate"), nil, 0o600))
}

// notes returns the process behind each note of one kind.
func (j *scripted) notes(what string) (pids []int) {
	paths, _ := filepath.Glob(filepath.Join(j.dir, what+"-*"))
	for _, path := range paths {
		pid, _ := strconv.Atoi(strings.Split(filepath.Base(path), "-")[1])
		pids = append(pids, pid)
	}
	return pids
}

func (j *scripted) await(what string, count int) []int {
	j.t.Helper()
	clustertest.Eventually(j.t, fmt.Sprint(count, " shards have ", what), func() bool {
		return len(j.notes(what)) >= count
	})
	return j.notes(what)
}

// patient turns off the remedies that depend on time, so that a test sees only those that it turns on again.
func patient() cluster.Options {
	return cluster.Options{Misses: math.MaxInt16, Retry: time.Hour, Hedge: time.Hour, Window: time.Hour}
}

func startScripted(t testing.TB, workers int, options cluster.Options) *cluster.Local {
	t.Helper()
	local, err := cluster.StartLocal(t.Context(), cluster.LocalOptions{
		Workers: workers, Threads: 2, Program: os.Args[0], Cluster: options,
	})
	must(t, err)
	t.Cleanup(local.Close)
	return local
}

// running reports whether a process exists, and is more than an orphan's exit status that nobody has collected.
func running(pid int) bool {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return syscall.Kill(pid, 0) == nil && !strings.Contains(string(stat), ") Z ")
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustSay(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got error %v, want one that says %q", err, part)
		}
	}
}
