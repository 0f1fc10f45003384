package cluster

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/sunder-opt/sunder/internal/cluster/link"
	"github.com/sunder-opt/sunder/internal/worker"
)

const (
	programName = "sunder-worker"
	// stderrLimit is how much of a worker's standard error is kept. A crash names its cause first.
	stderrLimit = 4 << 10
	// pipeGrace bounds the wait for standard error after a worker's exit, should a descendant hold it open.
	pipeGrace = 200 * time.Millisecond
)

// child is a worker process of this one.
type child struct {
	name     string
	process  *os.Process
	lifeline io.Closer // its standard input: it exits when this closes, as it does when this process dies
	waiting  sync.WaitGroup
	exited   chan struct{}
	fate     string // set before exited closes
}

// findProgram returns the path of the worker's executable.
func findProgram(program string) (string, error) {
	if program != "" {
		path, err := exec.LookPath(program)
		if err != nil {
			return "", fmt.Errorf("cannot run the worker program: %w", err)
		}
		return path, nil
	}
	self, err := os.Executable()
	if err == nil {
		self, err = filepath.EvalSymlinks(self)
	}
	if err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), programName)); err == nil {
			return path, nil
		}
	}
	path, err := exec.LookPath(programName)
	if err != nil {
		return "", fmt.Errorf("%s is neither beside this program nor on the PATH: build it with `make build`, "+
			"or solve without workers", programName)
	}
	return path, nil
}

func (l *Local) startChild() (*child, error) {
	c := &child{name: link.NewName("worker"), exited: make(chan struct{})}
	threads := strconv.Itoa(l.options.Threads)
	command := exec.Command(l.options.Program, "--nats", l.server.ClientURL(), "--threads", threads)
	// The token stays out of the arguments, which any user can list.
	command.Env = append(os.Environ(), worker.TokenVariable+"="+l.token, worker.ChildVariable+"="+c.name)
	// In a group of its own a worker does not get the terminal's Ctrl-C, which is for the master to act on.
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	stderr := new(opening)
	command.Stderr, command.WaitDelay = stderr, pipeGrace
	var err error
	if c.lifeline, err = command.StdinPipe(); err == nil {
		err = command.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("starting a worker: %w", err)
	}
	c.process = command.Process
	c.waiting.Go(func() {
		_ = command.Wait() // the state says it all
		c.fate = command.ProcessState.String() + stderr.summary()
		close(c.exited)
		l.bury(c.name, c.fate)
	})
	return c, nil
}

func (c *child) ended() bool {
	select {
	case <-c.exited:
		return true
	default:
		return false
	}
}

// kill also closes the lifeline, which reaches a worker that a wrapper script started.
func (c *child) kill() {
	_ = c.lifeline.Close()
	_ = c.process.Kill()
}

// opening keeps the start of what is written to it.
type opening struct{ text []byte }

func (o *opening) Write(p []byte) (int, error) {
	o.text = append(o.text, p[:min(len(p), stderrLimit-len(o.text))]...)
	return len(p), nil
}

// summary returns the first line after a colon, or nothing.
func (o *opening) summary() string {
	line, _, _ := strings.Cut(strings.TrimSpace(string(o.text)), "\n")
	if line == "" {
		return ""
	}
	return ": " + line
}
