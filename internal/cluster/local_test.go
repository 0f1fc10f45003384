package cluster_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/internal/cluster"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
)

func TestCloseEndsABusyRoundAndLeavesNoProcess(t *testing.T) {
	local := startScripted(t, 3, patient())
	members := local.Members()
	pid, done := openScripted(t, local.Cluster, 3, 0).stallRound(t.Context(), 1)
	must(t, syscall.Kill(pid, syscall.SIGSTOP))
	local.Close()
	if err := <-done; !errors.Is(err, cluster.ErrClosed) || len(members) != 3 {
		t.Errorf("got %v on workers %v", err, members)
	}
	for _, m := range members {
		if syscall.Kill(m.PID, 0) == nil {
			t.Errorf("%v is left", m)
		}
	}
}

func TestWorkersHaveTheirOwnGroupAndDieWithAKilledMaster(t *testing.T) {
	master := exec.CommandContext(t.Context(), os.Args[0])
	master.Env = append(os.Environ(), parentVariable+"=1")
	output, err := master.StdoutPipe()
	must(t, err)
	must(t, master.Start())
	var pids [2]int
	_, err = fmt.Fscan(output, &pids[0], &pids[1])
	must(t, err)
	for _, pid := range pids {
		if group, err := syscall.Getpgid(pid); err != nil || group != pid {
			t.Errorf("worker %d is in group %d (%v)", pid, group, err)
		}
	}
	must(t, master.Process.Kill())
	_ = master.Wait()
	clustertest.Eventually(t, "the workers exit", func() bool { return !running(pids[0]) && !running(pids[1]) })
}

func writeProgram(t *testing.T, dir, body string) string {
	t.Helper()
	path := filepath.Join(dir, "sunder-worker")
	must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o700))
	return path
}

func TestTheServerWantsATokenThatNoArgumentShows(t *testing.T) {
	dir := t.TempDir()
	writeProgram(t, dir, fmt.Sprintf(`echo "$SUNDER_TOKEN" "$@" > '%s/seen'; exec '%s' "$@"`, dir, os.Args[0]))
	t.Setenv("PATH", dir)
	local, err := cluster.StartLocal(t.Context(), cluster.LocalOptions{Workers: 1})
	must(t, err)
	defer local.Close()
	seen, err := os.ReadFile(filepath.Join(dir, "seen"))
	must(t, err)
	words := strings.Fields(string(seen))
	token, url := words[0], words[2]
	if len(token) < 20 || strings.Count(string(seen), token) != 1 || !strings.HasPrefix(url, "nats://127.0.0.1:") {
		t.Fatalf("the worker's token and arguments are %q", seen)
	}
	if _, err := nats.Connect(url); !errors.Is(err, nats.ErrAuthorization) {
		t.Errorf("connecting without the token gave %v", err)
	}
}

func TestAWorkerProgramThatCannotRunIsExplained(t *testing.T) {
	start := func(program string) error {
		_, err := cluster.StartLocal(t.Context(), cluster.LocalOptions{Workers: 2, Program: program})
		return err
	}
	t.Setenv("PATH", t.TempDir())
	mustSay(t, start(""), "sunder-worker is neither beside this program nor on the PATH")
	mustSay(t, start(filepath.Join(t.TempDir(), "absent")), "cannot run the worker program", "absent")
	broken := writeProgram(t, t.TempDir(), "echo libClp is missing >&2; exit 127")
	mustSay(t, start(broken), "exited at start-up", "127", "libClp is missing")
}

func TestStartingCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	mute := writeProgram(t, t.TempDir(), "read never")
	defer time.AfterFunc(50*time.Millisecond, cancel).Stop()
	_, err := cluster.StartLocal(ctx, cluster.LocalOptions{Workers: 1, Program: mute})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkRound measures what the transport adds to a round: the oracles do next to nothing.
func BenchmarkRound(b *testing.B) {
	for _, size := range []struct{ workers, columns int }{{1, 2}, {2, 2}, {8, 2}, {2, 30_000}} {
		b.Run(fmt.Sprintf("%d workers, %d columns", size.workers, size.columns), func(b *testing.B) {
			job := openScripted(b, startScripted(b, size.workers, cluster.Options{}).Cluster, size.workers, 0)
			job.columns = size.columns
			job.mustRound(1)
			b.ReportAllocs()
			for b.Loop() {
				job.mustRound(1)
			}
		})
	}
}

func BenchmarkStartLocal(b *testing.B) {
	options := cluster.LocalOptions{Workers: 2, Program: clustertest.WorkerProgram(b)}
	for b.Loop() {
		local, err := cluster.StartLocal(b.Context(), options)
		must(b, err)
		local.Close()
	}
}
