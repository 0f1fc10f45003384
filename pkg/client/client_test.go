package client_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/internal/service"
	"github.com/sunder-opt/sunder/internal/worker"
	"github.com/sunder-opt/sunder/pkg/client"
)

// TestMain gives the tests and the example a master and a worker. Package service tests the client under faults.
func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "sunder-client")
	must(err)
	defer os.RemoveAll(folder)
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "SUNDER_") {
			must(os.Unsetenv(name))
		}
	}
	ctx, stop := context.WithCancel(context.Background())
	addresses, stopped := filepath.Join(folder, "addresses"), make(chan int)
	go func() {
		stopped <- service.Command{Stdout: io.Discard, Stderr: os.Stderr}.Run(ctx, []string{
			"--listen=127.0.0.1:0", "--http=127.0.0.1:0", "--data", folder, "--address-file", addresses,
			"--log-level=error",
		}, nil)
	}()
	var url string
	for url == "" {
		select {
		case code := <-stopped:
			log.Panicf("the master exited with %d", code)
		case <-time.After(5 * time.Millisecond):
			content, _ := os.ReadFile(addresses)
			url, _, _ = strings.Cut(string(content), "\n")
		}
	}
	must(os.Setenv("SUNDER_NATS", url))
	conn, err := nats.Connect(url, nats.Timeout(time.Minute))
	must(err)
	w, err := worker.Start(conn, worker.Options{Threads: 1})
	must(err)
	m.Run()
	w.Close()
	conn.Close()
	stop()
	<-stopped
}

func must(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func connect(t *testing.T) *client.Client {
	c, err := client.Connect(t.Context(), client.Options{URL: os.Getenv("SUNDER_NATS")})
	must(err)
	t.Cleanup(c.Close)
	return c
}

func TestEveryCallNamesAnUnknownJob(t *testing.T) {
	c, ctx := connect(t), t.Context()
	for _, id := range []string{"nothing", "", "*", "a.>"} {
		_, job := c.Job(ctx, id)
		_, watch := c.Watch(ctx, id, nil)
		_, result := c.Result(ctx, id)
		for _, err := range []error{job, watch, result, c.Cancel(ctx, id), c.Remove(ctx, id)} {
			if !errors.Is(err, client.ErrUnknownJob) || !strings.Contains(err.Error(), id) {
				t.Errorf("%q: got %v", id, err)
			}
		}
	}
}

func TestCallsEndWithTheirContextOrTheirClient(t *testing.T) {
	c := connect(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := c.Jobs(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	c.Close()
	if _, err := c.Watch(t.Context(), "any", nil); err == nil || !strings.Contains(err.Error(), "closed") {
		t.Errorf("got %v", err)
	}
}

func TestTheJSONNamesAreFixed(t *testing.T) {
	day := time.Date(2030, 1, 2, 0, 0, 0, 0, time.UTC)
	job, _ := json.Marshal(client.Job{ID: "1", State: client.StateFailed, Message: "m", BadInput: true, Ended: day})
	worker, _ := json.Marshal(client.Worker{})
	const want = `{"id":"1","name":"","state":"failed","message":"m","bad_input":true,` +
		`"submitted":"0001-01-01T00:00:00Z","ended":"2030-01-02T00:00:00Z"}{"name":"","host":"","pid":0,"threads":0}`
	if got := string(job) + string(worker); got != want {
		t.Errorf("got %s", got)
	}
}
