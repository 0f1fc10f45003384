package cluster_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/vmihailenco/msgpack/v5"
	"golang.org/x/sync/errgroup"

	"github.com/sunder-opt/sunder/internal/cluster"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/internal/worker"
	"github.com/sunder-opt/sunder/pkg/messages"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

func newCluster(t testing.TB, server *clustertest.Server, options cluster.Options) *cluster.Cluster {
	t.Helper()
	conn := server.Connect()
	c, err := cluster.New(conn, options)
	must(t, err)
	t.Cleanup(c.Close)
	must(t, conn.Flush())
	return c
}

// join adds workers that live in this process, each on its own connection.
func join(t testing.TB, server *clustertest.Server, c *cluster.Cluster, workers int) {
	t.Helper()
	want := len(c.Members()) + workers
	for range workers {
		w, err := worker.Start(server.Connect(), worker.Options{Threads: 1, Open: openScript})
		must(t, err)
		t.Cleanup(w.Close)
	}
	clustertest.Eventually(t, "the workers have joined", func() bool { return len(c.Members()) == want })
}

func TestAJobWaitsForItsFirstWorkerAndSharesWithLaterOnes(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	c := newCluster(t, server, patient())
	job := openScripted(t, c, 6, 0)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if err := job.round(ctx, 1, behave); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("with no workers, got %v", err)
	}
	done := make(chan error)
	go func() { done <- job.round(t.Context(), 2, behave) }()
	join(t, server, c, 1)
	must(t, <-done)
	join(t, server, c, 2)
	job.mustRound(3)
	if opened, closed := len(job.notes("opened")), len(job.notes("closed")); opened != 10 || closed != 4 ||
		job.Workers() != 3 {
		t.Errorf("%d shards opened and %d closed on %d workers; want four moved", opened, closed, job.Workers())
	}
}

func TestJobsShareTheWorkers(t *testing.T) {
	server := clustertest.StartServer(t, "secret", 0)
	c := newCluster(t, server, patient())
	join(t, server, c, 3)
	var group errgroup.Group
	for shards := range 8 {
		job := openScripted(t, c, shards, 0)
		group.Go(func() (err error) {
			for x := 0; x < 20 && err == nil; x++ {
				err = job.round(t.Context(), float64(100*shards+x), behave)
			}
			return err
		})
	}
	must(t, group.Wait())
}

func TestShardsRequestsAndAnswersMayExceedThePayloadLimit(t *testing.T) {
	for _, size := range []struct {
		limit            int32
		padding, columns int
	}{{1024, 10_000, 500}, {0, 2 << 20, 200_000}} {
		server := clustertest.StartServer(t, "", size.limit)
		c := newCluster(t, server, patient())
		join(t, server, c, 2)
		job := openScripted(t, c, 2, size.padding)
		job.columns = size.columns
		job.mustRound(1)
		job.mustRound(2)
	}
}

func TestARoundOutlastsARestartOfTheServer(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	options := patient()
	options.Pulse, options.Retry = 10*time.Millisecond, 10*time.Millisecond
	c := newCluster(t, server, options)
	join(t, server, c, 2)
	job := openScripted(t, c, 2, 0)
	_, done := job.stallRound(t.Context(), 1)
	server.Stop()
	job.openGate()
	server.Start()
	must(t, <-done)
	if opened := job.notes("opened"); len(opened) != 2 {
		t.Errorf("%d shards were opened", len(opened))
	}
}

func TestWorkersFreeTheShardsOfAMasterThatVanishes(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	options := patient()
	options.Pulse, options.Lease, options.Retry = 5*time.Millisecond, 200*time.Millisecond, 50*time.Millisecond
	c := newCluster(t, server, options)
	join(t, server, c, 1)
	job := openScripted(t, c, 2, 0)
	job.mustRound(1)
	time.Sleep(10 * options.Pulse) // for the worker to learn the lease
	c.Close()
	job.await("closed", 2)
}

// puppet is a worker whose every message the test writes.
type puppet struct {
	t     *testing.T
	conn  *nats.Conn
	inbox *nats.Subscription
}

func newPuppet(t *testing.T, server *clustertest.Server, heartbeat []byte) *puppet {
	t.Helper()
	p := &puppet{t: t, conn: server.Connect()}
	var err error
	p.inbox, err = p.conn.SubscribeSync(messages.InboxSubject("puppet"))
	must(t, err)
	must(t, p.conn.Publish(messages.HeartbeatSubject, heartbeat))
	return p
}

func goodHeartbeat() []byte {
	return messages.Encode("puppet", &messages.Heartbeat{Format: fanout.PackFormat()})
}

func expect[M messages.Message](p *puppet) (master string, message M) {
	p.t.Helper()
	for {
		m, err := p.inbox.NextMsg(30 * time.Second)
		must(p.t, err)
		master, next, err := messages.Decode(m.Data)
		must(p.t, err)
		if message, ok := next.(M); ok {
			return master, message
		}
	}
}

func (p *puppet) answer(master string, request *messages.Request, edit func(*messages.Reply)) {
	p.t.Helper()
	answers, err := (&script{Span: fanout.Span{Blocks: 2}}).Separate(p.t.Context(), request.Points)
	must(p.t, err)
	reply := &messages.Reply{
		Job: request.Job, Round: request.Round, Ticket: request.Ticket, Results: []messages.Result{{Answers: answers}},
	}
	if edit != nil {
		edit(reply)
	}
	must(p.t, p.conn.Publish(messages.InboxSubject(master), messages.Encode("puppet", reply)))
}

func (j *scripted) startRound(ctx context.Context, x float64) <-chan error {
	done := make(chan error, 1)
	go func() { done <- j.round(ctx, x, behave) }()
	return done
}

func TestLateAndDuplicateAnswersEnterNoLaterRound(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	job := openScripted(t, newCluster(t, server, patient()), 1, 0)
	p := newPuppet(t, server, goodHeartbeat())
	ctx, cancel := context.WithCancel(t.Context())
	done := job.startRound(ctx, 1)
	master, abandoned := expect[*messages.Request](p)
	cancel()
	mustSay(t, <-done, "canceled")
	stale := []*messages.Request{abandoned}
	for _, x := range []float64{2, 3} {
		done = job.startRound(t.Context(), x)
		_, current := expect[*messages.Request](p)
		for _, request := range stale {
			p.answer(master, request, nil)
			p.answer(master, request, func(r *messages.Reply) { r.Ticket = current.Ticket })
		}
		p.answer(master, current, nil)
		p.answer(master, current, nil)
		must(t, <-done)
		stale = append(stale, current)
	}
}

func TestALostRequestIsRepeated(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	options := patient()
	options.Retry = 10 * time.Millisecond
	job := openScripted(t, newCluster(t, server, options), 1, 0)
	p := newPuppet(t, server, goodHeartbeat())
	done := job.startRound(t.Context(), 1)
	expect[*messages.Request](p)
	master, again := expect[*messages.Request](p)
	p.answer(master, again, nil)
	must(t, <-done)
}

func TestAWorkerThatLeavesWithoutAnsweringIsReplaced(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	options := patient()
	options.Pulse = 10 * time.Millisecond
	c := newCluster(t, server, options)
	job, p := openScripted(t, c, 1, 0), newPuppet(t, server, goodHeartbeat())
	done := job.startRound(t.Context(), 1)
	expect[*messages.Request](p)
	join(t, server, c, 1)
	gone := &messages.Heartbeat{Format: fanout.PackFormat(), Gone: true}
	must(t, p.conn.Publish(messages.HeartbeatSubject, messages.Encode("puppet", gone)))
	must(t, <-done)
}

func TestAMisshapenAnswerIsAnError(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	job := openScripted(t, newCluster(t, server, patient()), 1, 0)
	p := newPuppet(t, server, goodHeartbeat())
	for complaint, edit := range map[string]func(*messages.Reply){
		"0 results for 1 shards":     func(r *messages.Reply) { r.Results = nil },
		"0 values for 2 blocks":      func(r *messages.Reply) { r.Results[0].Answers[0] = oracle.Answer{} },
		"that the first stage lacks": func(r *messages.Reply) { r.Results[0].Answers[0].Cuts[0].Index[1] = 2 },
	} {
		done := job.startRound(t.Context(), 1)
		master, request := expect[*messages.Request](p)
		p.answer(master, request, edit)
		mustSay(t, <-done, complaint)
	}
}

func TestAWorkerOfAnotherVersionIsRefused(t *testing.T) {
	future, err := msgpack.Marshal([]any{messages.Version + 1, "puppet", "anything"})
	must(t, err)
	otherFormat := messages.Encode("puppet", &messages.Heartbeat{Format: "other"})
	for reason, heartbeat := range map[string][]byte{
		fmt.Sprint("protocol version ", messages.Version+1): future,
		`shards of format "other"`:                          otherFormat,
	} {
		server := clustertest.StartServer(t, "", 0)
		c := newCluster(t, server, patient())
		job := openScripted(t, c, 2, 0)
		_, refusal := expect[*messages.Refusal](newPuppet(t, server, heartbeat))
		join(t, server, c, 1)
		job.mustRound(1)
		if warnings := job.Warnings(); !strings.Contains(refusal.Reason, reason) || len(c.Members()) != 1 ||
			len(warnings) != 1 || !strings.Contains(warnings[0], reason) {
			t.Errorf("refusal %q, members %v, warnings %q", refusal.Reason, c.Members(), warnings)
		}
	}
}

// BenchmarkScale runs the server and all workers in this process, so it bounds the master's share from above.
func BenchmarkScale(b *testing.B) {
	for _, workers := range []int{8, 64, 512} {
		b.Run(fmt.Sprint(workers, " workers"), func(b *testing.B) {
			server := clustertest.StartServer(b, "", 0)
			c := newCluster(b, server, cluster.Options{})
			join(b, server, c, workers)
			job := openScripted(b, c, workers, 0)
			job.mustRound(1)
			for b.Loop() {
				job.mustRound(1)
			}
		})
	}
}
