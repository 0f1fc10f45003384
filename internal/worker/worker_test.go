package worker_test

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/cluster/link"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/internal/worker"
	"github.com/sunder-opt/sunder/pkg/messages"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// counter is an oracle whose cost is the number of times it has been called.
type counter struct{ calls atomic.Int32 }

func (c *counter) Close() {}

func (c *counter) Separate(context.Context, []oracle.Point) ([]oracle.Answer, error) {
	return []oracle.Answer{{Values: []oracle.Value{{Cost: float64(c.calls.Add(1))}}}}, nil
}

func TestARepeatedRequestIsAnsweredFromMemoryAndAStaleOneNotAtAll(t *testing.T) {
	conn := clustertest.StartServer(t, "", 0).Connect()
	w, err := worker.Start(conn, worker.Options{
		Name: "w", Open: func([]byte) (fanout.Oracle, error) { return new(counter), nil },
	})
	must(t, err)
	defer w.Close()
	master, replies := link.New(conn, "m"), make(chan *messages.Reply, 8)
	defer master.Close()
	must(t, master.Serve(func(_ string, m messages.Message, _ error) { replies <- m.(*messages.Reply) },
		messages.HeartbeatSubject, func(string, messages.Message, error) {}))
	master.Hold("shard", nil)
	ask := func(round int) {
		master.Tell("w", &messages.Request{
			Job: "j", Round: round, Ticket: round, Points: make([]oracle.Point, 1),
			Tasks: []messages.Task{{Key: "shard", Asks: make([]messages.Ask, 1)}},
		})
	}
	expect := func(round int, calls float64) {
		t.Helper()
		if reply := <-replies; reply.Round != round || reply.Results[0].Answers[0].Values[0].Cost != calls {
			t.Fatalf("got %+v, want round %d from call %v", reply, round, calls)
		}
	}
	for range 2 {
		ask(2)
		expect(2, 1)
	}
	ask(1)
	master.Tell("w", &messages.Cancel{Job: "j", Round: 3})
	ask(3)
	ask(4)
	expect(4, 2)
}

func clearEnvironment(t *testing.T) {
	for _, name := range []string{
		worker.URLVariable, worker.TokenVariable, worker.ThreadsVariable, worker.ChildVariable,
	} {
		t.Setenv(name, "")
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
		"give --nats URL":  nil,
		"unknown flag":     {"--colour"},
		"unknown command":  {"--nats", url, "extra"},
		"invalid argument": {"--nats", url, "--threads", "many"},
		"on -1 threads":    {"--nats", url, "--threads", "-1"},
		"no such file":     {"--nats", url, "--token-file", empty + "-not"},
		"is empty":         {"--nats", url, "--token-file", empty},
		"URL is malformed": {"--nats", url + "x"},
	} {
		if code, stdout, stderr := run(args...); code != 2 || stdout != "" || !strings.Contains(stderr, complaint) {
			t.Errorf("%q: exit %d with %q and %q", args, code, stdout, stderr)
		}
	}
}

func TestHelpAndVersionGoToStandardOutput(t *testing.T) {
	for flag, want := range map[string]string{"--help": "--token-file FILE", "--version": "protocol 1"} {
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
	environment := []string{worker.URLVariable + "=" + url, worker.TokenVariable + "=sesame"}

	t.Run("waits for its server, reconnects and exits on SIGTERM", func(t *testing.T) {
		file := filepath.Join(t.TempDir(), "token")
		must(t, os.WriteFile(file, []byte("sesame\n"), 0o600))
		server.Stop()
		p := start(t, program, nil, "--nats", url, "--token-file", file, "--threads", "3")
		time.Sleep(100 * time.Millisecond)
		for range 2 {
			server.Stop()
			server.Start()
			if _, heartbeat := awaitWorker(t, server); heartbeat.Threads != 3 || heartbeat.PID != p.Process.Pid {
				t.Errorf("heard %+v", heartbeat)
			}
		}
		must(t, p.Process.Signal(syscall.SIGTERM))
		p.mustExit(t, 0, "draining")
	})
	t.Run("explains a wrong secret", func(t *testing.T) {
		p := start(t, program, []string{worker.TokenVariable + "=sesame2"}, "--nats", url)
		p.mustExit(t, 1, "rejected the secret")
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
