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
)

// patience only keeps a hung process from hanging the tests.
const patience = 2 * time.Minute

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
	for s.stderr.Scan() {
		t.Log(s.stderr.Text())
		if strings.HasPrefix(s.stderr.Text(), "*") {
			return
		}
	}
	t.Fatal("the solve ended without showing an incumbent")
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
			if err := syscall.Kill(-s.Process.Pid, c.signal); err != nil {
				t.Fatal(err)
			}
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
