package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/sunder-opt/sunder/internal/bench/gauge"
)

// limits hold for every run.
type limits struct {
	cap       float64 // seconds
	gibibytes float64 // of address space; 0 is no limit
}

// ending is how a run ended.
type ending string

const (
	solved ending = "solved"
	capped ending = "cap"
	failed ending = "failed"
)

// run is a measured solve.
type run struct {
	answer
	Ending    ending  `json:"ending"`
	Seconds   float64 `json:"seconds"`   // of the whole process
	Megabytes float64 `json:"megabytes"` // its peak resident memory
}

// counted is the time that stands for a run in comparisons.
func (l limits) counted(r run) float64 {
	if r.Ending == solved {
		return r.Seconds
	}
	return l.cap
}

// typical repeats a short solve, and returns the run of median time with the greatest memory. A repeat that does not
// solve the problem stands for all.
func (l limits) typical(ctx context.Context, s solver, t task, log string) (run, error) {
	var runs []run
	var megabytes float64
	for len(runs) == 0 || len(runs) < gauge.Repeats(runs[0].Seconds) {
		r, err := l.once(ctx, s, t, log)
		if err != nil || r.Ending != solved {
			return r, err
		}
		runs, megabytes = append(runs, r), max(megabytes, r.Megabytes)
	}
	slices.SortFunc(runs, func(a, b run) int { return cmp.Compare(a.Seconds, b.Seconds) })
	median := runs[len(runs)/2]
	median.Megabytes = megabytes
	return median, nil
}

// once runs a solver in the task's folder, with its output in the log. What the solver does is never an error.
func (l limits) once(ctx context.Context, s solver, t task, log string) (run, error) {
	arguments, err := s.arguments(t)
	if err != nil {
		return run{}, err
	}
	output, err := os.Create(log)
	if err != nil {
		return run{}, err
	}
	defer output.Close()
	// A little grace lets a solver that heeds its own limit print its bounds, which are worth checking too.
	deadline, cancel := context.WithTimeout(ctx, time.Duration((1.02*l.cap+1)*float64(time.Second)))
	defer cancel()
	cmd := l.command(deadline, s.program, arguments)
	cmd.Dir, cmd.Stdout, cmd.Stderr = t.folder, output, output
	forgetOwnPeak()
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return run{}, err
	}
	crash := cmd.Wait()
	r := run{Seconds: time.Since(start).Seconds(), Megabytes: gauge.PeakMegabytes(cmd.ProcessState)}
	text, err := os.ReadFile(log)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return run{}, err
	}
	r.answer = s.read(string(text))
	switch {
	case r.Seconds >= l.cap:
		r.Ending = capped
	case crash == nil && r.Optimal && r.Objective != nil:
		r.Ending = solved
	case strings.Contains(strings.ToLower(r.Status), "time"), r.Status == "Stopped":
		r.Ending = capped // a little early, by the solver's own clock
	case crash != nil:
		r.Ending, r.Status = failed, strings.TrimPrefix(r.Status+", "+crash.Error(), ", ")
	default:
		r.Ending, r.Status = failed, cmp.Or(r.Status, "no result")
	}
	return r, nil
}

// command runs in a process group of its own, all of which is killed when the context ends. Go cannot set a child's
// resource limits, so a shell sets them and then becomes the solver.
func (l limits) command(ctx context.Context, program string, arguments []string) *exec.Cmd {
	script := `ulimit -c 0 && exec "$@"`
	if l.gibibytes > 0 {
		script = fmt.Sprintf("ulimit -v %.0f && %s", l.gibibytes*(1<<20), script)
	}
	cmd := exec.CommandContext(ctx, "/bin/sh", append([]string{"-c", script, "sh", program}, arguments...)...)
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1") // for a threaded BLAS
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

// forgetOwnPeak is needed because on Linux a child's peak memory starts at its parent's.
func forgetOwnPeak() {
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) // absent elsewhere
}
