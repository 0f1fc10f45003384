package rig

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Process is a program that a rig started.
type Process struct {
	// Name is unique in the rig. It also labels the process's door in the proxy.
	Name string

	command *exec.Cmd
	log     string
	ended   chan struct{}
}

// start runs a program with the rig's secret, and with no other setting of Sunder's from the environment.
func (r *Rig) start(name, program string, arguments ...string) (*Process, error) {
	p := &Process{Name: name, log: filepath.Join(r.dir, name+".log"), ended: make(chan struct{})}
	log, err := os.Create(p.log)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	p.command = exec.Command(program, arguments...)
	p.command.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "SUNDER_") })
	p.command.Env = append(p.command.Env, "SUNDER_TOKEN="+r.token)
	p.command.Stdout, p.command.Stderr, p.command.SysProcAttr = log, log, attributes()
	if err := p.command.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.command.Wait() // its state tells how it went
		close(p.ended)
	}()
	r.processes = append(r.processes, p)
	return p, nil
}

// PID returns the process's id.
func (p *Process) PID() int { return p.command.Process.Pid }

// Signal does nothing if the process has ended.
func (p *Process) Signal(signal syscall.Signal) { _ = p.command.Process.Signal(signal) }

// Ended reports whether the process has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Kill ends the process as kill -9 does, and waits until it is gone.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.ended
}

// Wait returns an error unless the process exits with 0 before ctx ends, and leaves no child.
func (p *Process) Wait(ctx context.Context) error {
	select {
	case <-p.ended:
	case <-ctx.Done():
		return fmt.Errorf("%s does not exit: %w", p.Name, ctx.Err())
	}
	if !p.command.ProcessState.Success() {
		return fmt.Errorf("%s ended with %v", p.Name, p.command.ProcessState)
	}
	if syscall.Kill(-p.PID(), 0) == nil {
		return fmt.Errorf("%s left a process behind", p.Name)
	}
	return nil
}

// Megabytes returns a figure of /proc/PID/status, such as VmRSS or its peak, VmHWM.
func (p *Process) Megabytes(field string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.PID()))
	if err != nil {
		return 0, fmt.Errorf("reading the memory of %s: %w", p.Name, err)
	}
	_, rest, _ := strings.Cut(string(status), field+":")
	number, _, _ := strings.Cut(rest, "kB")
	kilobytes, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	return kilobytes * 1024 / 1e6, err
}

// awaitFile returns what the process writes to a file once it is ready, as soon as that is whole.
func (p *Process) awaitFile(ctx context.Context, path string, whole func([]byte) bool) ([]byte, error) {
	for {
		if content, err := os.ReadFile(path); err == nil && whole(content) {
			return content, nil
		}
		select {
		case <-p.ended:
			return nil, fmt.Errorf("%s ended at start-up with %v: %s", p.Name, p.command.ProcessState, p.tail(1))
		case <-ctx.Done():
			return nil, fmt.Errorf("%s does not get ready: %w", p.Name, ctx.Err())
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (p *Process) tail(count int) string {
	text, _ := os.ReadFile(p.log)
	lines := slices.Collect(strings.Lines(string(text)))
	return strings.Join(lines[max(0, len(lines)-count):], "")
}
