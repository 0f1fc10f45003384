package worker_test

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/worker"
	"github.com/sunder-opt/sunder/pkg/messages"
)

func clearEnvironment(t *testing.T) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "SUNDER_") {
			t.Setenv(name, "")
		}
	}
}

func run(args ...string) (code int, stdout, stderr string) {
	var out, errs bytes.Buffer
	code = worker.Command{Stdout: &out, Stderr: &errs}.Run(args)
	return code, out.String(), errs.String()
}

func TestUsageErrorsExitWithTwo(t *testing.T) {
	clearEnvironment(t)
	url, empty := clustertest.StartServer(t, "", 0).URL(), filepath.Join(t.TempDir(), "empty")
	must(t, os.WriteFile(empty, []byte("\n"), 0o600))
	for complaint, args := range map[string][]string{
		"give --nats URL":        nil,
		"unknown flag":           {"--token=sesame"},
		"unknown shorthand":      {"-nats=" + withSecret(url, "sesame")},
		"unexpected argument":    {"--nats", url, "sesame"},
		"invalid argument":       {"--nats", url, "--threads", "many"},
		"on -1 threads":          {"--nats", url, "--threads", "-1"},
		"no such file":           {"--nats", url, "--token-file", empty + "-not"},
		"is empty":               {"--nats", url, "--token-file", empty},
		"is not the URL":         {"--nats", withSecret(url, "sesame") + "x"},
		"not a NATS credentials": {"--nats", url, "--credentials", empty},
		"holds no certificate":   {"--nats", url, "--tls-ca", empty},
		"give both":              {"--nats", url, "--tls-cert", empty},
		"--health-file: open":    {"--nats", url, "--health-file", empty + "/health"},
		"--health needs":         {"--health"},
		"expected debug, info":   {"--nats", url, "--log-level", "loud"},
		"expected text or json":  {"--nats", url, "--log-format", "xml"},
	} {
		code, stdout, stderr := run(args...)
		if code != 2 || stdout != "" || !strings.Contains(stderr, complaint) || strings.Contains(stderr, "sesame") {
			t.Errorf("%q: exit %d with %q and %q", args, code, stdout, stderr)
		}
	}
}

func withSecret(url, secret string) string { return strings.Replace(url, "://", "://"+secret+"@", 1) }

func TestABadVariableIsAUsageErrorThatNamesIt(t *testing.T) {
	url := clustertest.StartServer(t, "", 0).URL()
	for name, value := range map[string]string{
		"SUNDER_THREADS": "many", "SUNDER_LOG_LEVEL": "loud", "SUNDER_LOG_FORMAT": "xml",
	} {
		clearEnvironment(t)
		t.Setenv(name, value)
		if code, _, stderr := run("--nats", url); code != 2 || !strings.Contains(stderr, name) {
			t.Errorf("%s: exit %d with %q", name, code, stderr)
		}
	}
}

func TestAHealthFileThatIsOldOrAbsentIsUnhealthy(t *testing.T) {
	clearEnvironment(t)
	file := filepath.Join(t.TempDir(), "health")
	t.Setenv("SUNDER_HEALTH_FILE", file)
	expect := func(want int) {
		t.Helper()
		if code, _, stderr := run("--health"); code != want {
			t.Errorf("exit %d with %q, want %d", code, stderr, want)
		}
	}
	expect(1)
	must(t, os.WriteFile(file, nil, 0o600))
	expect(0)
	must(t, os.Chtimes(file, time.Time{}, time.Now().Add(-time.Minute)))
	expect(1)
}

func TestHelpAndVersionGoToStandardOutput(t *testing.T) {
	for flag, want := range map[string]string{"--help": "[$SUNDER_TOKEN_FILE]", "--version": ", protocol "} {
		if code, stdout, _ := run(flag); code != 0 || !strings.Contains(stdout, want) {
			t.Errorf("%s: exit %d with %q", flag, code, stdout)
		}
	}
}

// process is a running sunder-worker.
type process struct {
	*exec.Cmd
	stderr bytes.Buffer
}

func start(t *testing.T, program string, environment []string, args ...string) *process {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	t.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, program, args...)}
	p.Env, p.Stderr = append(os.Environ(), environment...), &p.stderr
	must(t, p.Start())
	return p
}

func (p *process) mustExit(t *testing.T, code int, saying string) {
	t.Helper()
	_ = p.Wait()
	if log := p.stderr.String(); p.ProcessState.ExitCode() != code || !strings.Contains(log, saying) ||
		strings.Contains(log, "sesame") {
		t.Errorf("%v, want exit %d saying %q and no secret; it said:\n%s", p.ProcessState, code, saying, log)
	}
}

// awaitWorker calls for heartbeats until one comes, and returns it with its sender.
func awaitWorker(t *testing.T, server *clustertest.Server) (name string, heartbeat *messages.Heartbeat) {
	t.Helper()
	conn := server.Connect()
	defer conn.Close()
	heard, err := conn.SubscribeSync(messages.HeartbeatSubject)
	must(t, err)
	clustertest.Eventually(t, "the worker is heard", func() bool {
		must(t, conn.Publish(messages.PulseSubject, messages.Encode("m", &messages.Pulse{})))
		if m, err := heard.NextMsg(20 * time.Millisecond); err == nil {
			var message messages.Message
			name, message, _ = messages.Decode(m.Data)
			heartbeat, _ = message.(*messages.Heartbeat)
		}
		return heartbeat != nil
	})
	return name, heartbeat
}

func TestTheProgram(t *testing.T) {
	clearEnvironment(t)
	program, server := clustertest.WorkerProgram(t), clustertest.StartServer(t, "sesame", 0)
	url := server.URL()
	environment := []string{"SUNDER_NATS=" + url, worker.TokenVariable + "=sesame"}

	t.Run("waits for its server, reconnects and exits on SIGTERM", func(t *testing.T) {
		file := filepath.Join(t.TempDir(), "token")
		must(t, os.WriteFile(file, []byte("sesame\n"), 0o600))
		server.Stop()
		p := start(t, program, []string{"SUNDER_HEALTH_FILE=" + file + ".health", "SUNDER_THREADS=7"},
			"--nats", url, "--token-file", file, "--threads", "3")
		health := func(want int) func() bool {
			return func() bool {
				code, _, _ := run("--health", "--health-file", file+".health")
				return code == want
			}
		}
		clustertest.Eventually(t, "the worker has started", func() bool {
			_, err := os.Stat(file + ".health")
			return err == nil
		})
		for range 2 {
			server.Stop()
			clustertest.Eventually(t, "the worker is unhealthy", health(1))
			server.Start()
			if _, heartbeat := awaitWorker(t, server); heartbeat.Threads != 3 || heartbeat.PID != p.Process.Pid {
				t.Errorf("heard %+v", heartbeat)
			}
			clustertest.Eventually(t, "the worker is healthy", health(0))
		}
		must(t, p.Process.Signal(syscall.SIGTERM))
		p.mustExit(t, 0, "draining")
		if !health(1)() {
			t.Error("a worker that has exited is healthy")
		}
	})
	t.Run("explains a wrong secret", func(t *testing.T) {
		p := start(t, program, []string{worker.TokenVariable + "=sesame2"}, "--nats", url)
		p.mustExit(t, 1, "rejected the secret")
		start(t, program, nil, "--nats", url).mustExit(t, 1, "rejected the secret")
	})
	t.Run("explains a server without TLS", func(t *testing.T) {
		p := start(t, program, environment, "--nats", strings.Replace(url, "nats://", "tls://", 1))
		p.mustExit(t, 1, "cannot agree on TLS")
	})
	t.Run("logs JSON without the secret of a URL", func(t *testing.T) {
		p := start(t, program, []string{"SUNDER_LOG_FORMAT=json", "SUNDER_LOG_LEVEL=debug"},
			"--nats", withSecret(url, "sesame"))
		awaitWorker(t, server)
		must(t, p.Process.Signal(syscall.SIGTERM))
		p.mustExit(t, 0, "any user can list")
		for line := range bytes.Lines(p.stderr.Bytes()) {
			if !json.Valid(line) {
				t.Errorf("logged %q", line)
			}
		}
	})
	t.Run("explains a refusal by a master of another version", func(t *testing.T) {
		p := start(t, program, environment)
		name, _ := awaitWorker(t, server)
		refusal, err := msgpack.Marshal([]any{99, "master-1", "anything"})
		must(t, err)
		must(t, server.Connect().Publish(messages.InboxSubject(name), refusal))
		p.mustExit(t, 1, "refused by master-1: it speaks protocol version 99")
	})
}
