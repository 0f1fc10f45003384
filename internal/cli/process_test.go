package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/checkpoint"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
)

// patience only keeps a hung process from hanging the tests.
const patience = 2 * time.Minute

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// longSolve is a real process, in a group of its own like a shell's job, on a problem that takes minutes.
type longSolve struct {
	*exec.Cmd
	stdout strings.Builder
	stderr *bufio.Scanner
}

func startLongSolve(t *testing.T, flags ...string) *longSolve {
	t.Helper()
	dir := t.TempDir()
	generate := exec.Command("sunder", "generate", "uflp", "--sites", "250", "--class", "a", "--out", dir+"/hard")
	if output, err := generate.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	// Each worker leaves its process id behind.
	if err := os.WriteFile(dir+"/worker", []byte("#!/bin/sh\necho $$ >>"+dir+"/ids\nexec sunder-worker \"$@\"\n"),
		0o700); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	arguments := []string{"solve", "hard", "--gap", "0", "--json", "--out", "result.json", "--worker-path", "./worker"}
	s := &longSolve{Cmd: exec.CommandContext(ctx, "sunder", append(arguments, flags...)...)}
	s.Dir, s.Stdout, s.SysProcAttr = dir, &s.stdout, &syscall.SysProcAttr{Setpgid: true}
	stderr, err := s.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	s.stderr = bufio.NewScanner(stderr)
	if err := s.Start(); err != nil {
		t.Fatal(err)
	}
	return s
}

// awaitIncumbent reads the progress table up to its first starred row.
func (s *longSolve) awaitIncumbent(t *testing.T) {
	t.Helper()
	s.awaitLine(t, "*")
}

func (s *longSolve) awaitLine(t *testing.T, start string) {
	t.Helper()
	for s.stderr.Scan() {
		t.Log(s.stderr.Text())
		if strings.HasPrefix(s.stderr.Text(), start) {
			return
		}
	}
	t.Fatalf("the solve ended without a line that starts with %q", start)
}

// finish checks how the process ends, and that none of its workers outlives it.
func (s *longSolve) finish(t *testing.T, code int, status sunder.Status) (result sunder.Result, workers int) {
	t.Helper()
	for s.stderr.Scan() {
		t.Log(s.stderr.Text())
	}
	if err := s.Wait(); s.ProcessState.ExitCode() != code {
		t.Errorf("ended with %v, want exit code %d", err, code)
	}
	if err := json.Unmarshal([]byte(s.stdout.String()), &result); err != nil || result.Status != status {
		t.Errorf("the status is %q, %v; want %s", result.Status, err, status)
	}
	if stored, err := os.ReadFile(filepath.Join(s.Dir, "result.json")); string(stored) != s.stdout.String() {
		t.Errorf("--out does not hold the printed result: %v", err)
	}
	ids, _ := os.ReadFile(filepath.Join(s.Dir, "ids")) // absent without workers
	for text := range strings.FieldsSeq(string(ids)) {
		if id, err := strconv.Atoi(text); err != nil || syscall.Kill(id, 0) == nil {
			t.Errorf("worker %s is still there", text)
		}
		workers++
	}
	return result, workers
}

func TestASignalPrintsTheBestResultSoFarAndLeavesNoProcess(t *testing.T) {
	for _, c := range []struct {
		signal  syscall.Signal
		workers int
	}{{syscall.SIGINT, 0}, {syscall.SIGINT, 2}, {syscall.SIGTERM, 2}} {
		t.Run(fmt.Sprintf("%v with %d workers", c.signal, c.workers), func(t *testing.T) {
			t.Parallel()
			s := startLongSolve(t, "--workers", strconv.Itoa(c.workers))
			s.awaitIncumbent(t)
			must(t, syscall.Kill(-s.Process.Pid, syscall.SIGUSR1))
			s.awaitLine(t, "warning: SIGUSR1 saves nothing")
			must(t, syscall.Kill(-s.Process.Pid, c.signal))
			result, workers := s.finish(t, exitInterrupted, sunder.StatusInterrupted)
			if result.Objective == nil || len(result.FirstStage) != 250 {
				t.Errorf("the incumbent was lost: %+v", result)
			}
			if workers != c.workers || result.Stats.Workers != c.workers {
				t.Errorf("%d workers started and %d answered", workers, result.Stats.Workers)
			}
		})
	}
}

func TestATimeLimitLeavesNoProcess(t *testing.T) {
	for _, limit := range []string{"0.1", "2s"} {
		t.Run(limit, func(t *testing.T) {
			t.Parallel()
			startLongSolve(t, "--workers", "2", "--time-limit", limit).finish(t, exitResult, sunder.StatusTimeLimit)
		})
	}
}

func TestANodeLimitGivesABoundAndLeavesNoProcess(t *testing.T) {
	t.Parallel()
	s := startLongSolve(t, "--workers", "2", "--method", "tree", "--node-limit", "3")
	result, workers := s.finish(t, exitResult, sunder.StatusNodeLimit)
	if result.Stats.Nodes != 3 || result.Bound == nil || workers != 2 {
		t.Errorf("%d workers gave %+v", workers, result)
	}
}

func TestASearchOutlivesAKillAndATermination(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "search")
	saved := func() *checkpoint.Checkpoint {
		found, err := checkpoint.ReadFiles(file)
		must(t, err)
		c, err := checkpoint.Decode(found[0])
		must(t, err)
		return c
	}
	start := func(interval string) *longSolve {
		return startLongSolve(t, "--checkpoint", file, "--resume", file, "--checkpoint-interval", interval)
	}

	s := start("1h")
	s.awaitIncumbent(t)
	must(t, s.Process.Signal(syscall.SIGUSR1))
	s.awaitLine(t, "saved a checkpoint")
	must(t, s.Process.Kill())
	_ = s.Wait()
	first := saved()

	s = start("0.05")
	s.awaitLine(t, "resuming from")
	clustertest.Eventually(t, "the interval has brought more work", func() bool {
		return saved().Work.Rounds > first.Work.Rounds
	})
	must(t, s.Process.Kill())
	_ = s.Wait()
	second := saved()

	s = start("1h")
	s.awaitIncumbent(t)
	must(t, s.Process.Signal(syscall.SIGTERM))
	s.awaitLine(t, "the search is saved")
	result, _ := s.finish(t, exitInterrupted, sunder.StatusInterrupted)
	if *result.Objective > first.Objective || *result.Bound < second.Bound || result.Stats.Rounds < second.Work.Rounds {
		t.Errorf("work was lost: %+v after %+v", result.Stats, second.Work)
	}
	if last := saved(); last.Seconds <= second.Seconds || result.Stats.Seconds < last.Seconds {
		t.Errorf("%v s, after checkpoints at %v and %v", result.Stats.Seconds, second.Seconds, last.Seconds)
	}
}

func TestASecondSignalEndsAProcessThatIsStuck(t *testing.T) {
	t.Parallel()
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sunder", "evaluate", "unread.lp", "--solution", pipe)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	// Opening returns once the process reads the pipe, and nothing ever arrives there.
	writer, err := os.OpenFile(pipe, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	ended := make(chan error)
	go func() { ended <- cmd.Wait() }()
	for {
		_ = cmd.Process.Signal(os.Interrupt) // fails only if the process has just ended
		select {
		case err := <-ended:
			if cmd.ProcessState.ExitCode() != exitInterrupted {
				t.Errorf("ended with %v, want exit code %d", err, exitInterrupted)
			}
			return
		case <-time.After(2 * echoWindow):
		}
	}
}
