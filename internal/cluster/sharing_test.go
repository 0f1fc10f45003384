package cluster_test

import (
	"context"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/internal/worker"
	"github.com/sunder-opt/sunder/pkg/messages"
)

// joinCounting adds a worker, and returns how many shards it holds at any time.
func joinCounting(t *testing.T, server *clustertest.Server) *atomic.Int64 {
	t.Helper()
	held := new(atomic.Int64)
	w, err := worker.Start(server.Connect(), worker.Options{Threads: 1, Open: func(data []byte) (fanout.Oracle, error) {
		opened, err := openScript(data)
		held.Add(1)
		return counted{opened, held}, err
	}})
	must(t, err)
	t.Cleanup(w.Close)
	return held
}

type counted struct {
	fanout.Oracle
	held *atomic.Int64
}

func (c counted) Close() { c.held.Add(-1) }

func eachHolds(workers []*atomic.Int64, shards int64) bool {
	return !slices.ContainsFunc(workers, func(held *atomic.Int64) bool { return held.Load() != shards })
}

func TestSmallJobsSpreadOverWorkersThatJoinLater(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	c := newCluster(t, server, patient())
	workers := []*atomic.Int64{joinCounting(t, server)}
	var jobs []*scripted
	for range 3 {
		jobs = append(jobs, openScripted(t, c, 1, 0))
		jobs[len(jobs)-1].mustRound(1)
	}
	workers = append(workers, joinCounting(t, server), joinCounting(t, server))
	clustertest.Eventually(t, "each worker has one job", func() bool {
		for _, job := range jobs {
			job.mustRound(2)
		}
		return eachHolds(workers, 1)
	})
	jobs[1].Close()
	openScripted(t, c, 1, 0).mustRound(3)
	clustertest.Eventually(t, "a new job takes the free worker", func() bool { return eachHolds(workers, 1) })
}

func TestWorkersThatStartTogetherEachLoadOnlyTheirShare(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	options := patient()
	options.Pulse = 4 * time.Second
	job := openScripted(t, newCluster(t, server, options), 6, 0)
	done := job.startRound(t.Context(), 1)
	var workers []*atomic.Int64
	for range 3 {
		time.Sleep(50 * time.Millisecond)
		workers = append(workers, joinCounting(t, server))
	}
	must(t, <-done)
	if opened := len(job.notes("opened")); opened != 6 || !eachHolds(workers, 2) {
		t.Errorf("%d shards were opened, %d of them by the first worker", opened, workers[0].Load())
	}
}

func TestThreeWorkersDyingOnAnInnocentShardDoNotFailItsJob(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	options := patient()
	options.Pulse, options.Misses = 20*time.Millisecond, 15
	c := newCluster(t, server, options)
	job := openScripted(t, c, 1, 0)
	done := job.startRound(t.Context(), 1)
	for _, name := range []string{"first", "second", "third"} {
		conn := server.Connect()
		inbox, err := conn.SubscribeSync(messages.InboxSubject(name))
		must(t, err)
		// The worst case: each says that it runs the shard alone, and falls silent.
		heartbeat := &messages.Heartbeat{Format: fanout.PackFormat()}
		for heartbeat.AloneJob == "" {
			if m, err := inbox.NextMsg(options.Pulse); err == nil {
				_, message, _ := messages.Decode(m.Data)
				heartbeat.AloneJob = message.(*messages.Request).Job
			}
			must(t, conn.Publish(messages.HeartbeatSubject, messages.Encode(name, heartbeat)))
		}
		clustertest.Eventually(t, "it is lost", func() bool {
			return strings.Contains(strings.Join(job.Warnings(), " "), name)
		})
	}
	join(t, server, c, 1)
	must(t, <-done)
}

func TestTwoMastersShareTheSameWorkers(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	first, second := newCluster(t, server, patient()), newCluster(t, server, patient())
	join(t, server, first, 2)
	var group errgroup.Group
	for i, job := range []*scripted{openScripted(t, first, 4, 0), openScripted(t, second, 3, 0)} {
		group.Go(func() (err error) {
			for x := 0; x < 50 && err == nil; x++ {
				err = job.round(t.Context(), float64(100*i+x), behave)
			}
			return err
		})
	}
	must(t, group.Wait())
}

func TestAMasterThatDiesBeforeItsShardIsFetchedHoldsUpNoOther(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	c := newCluster(t, server, patient())
	join(t, server, c, 1)
	conn := server.Connect()
	fetches, err := conn.SubscribeSync(messages.FetchSubject("dead"))
	must(t, err)
	request := &messages.Request{Job: "orphan", Round: 1, Ticket: 1, Tasks: []messages.Task{{Key: "shard"}}}
	must(t, conn.Publish(messages.InboxSubject(c.Members()[0].Name), messages.Encode("dead", request)))
	_, err = fetches.NextMsg(30 * time.Second)
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second) // less than the orphan's lease
	defer cancel()
	must(t, openScripted(t, c, 2, 0).round(ctx, 1, behave))
}

func TestEndedJobsLeaveNoShardAndNoGoroutine(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	c := newCluster(t, server, patient())
	workers := []*atomic.Int64{joinCounting(t, server), joinCounting(t, server)}
	clustertest.Eventually(t, "both have joined", func() bool { return len(c.Members()) == 2 })
	before := runtime.NumGoroutine()
	for range 50 {
		job := openScripted(t, c, 3, 0)
		job.mustRound(1)
		job.Close()
	}
	const connections = 3 // each starts a goroutine for replies at its first request
	clustertest.Eventually(t, "nothing is left", func() bool {
		return eachHolds(workers, 0) && runtime.NumGoroutine() <= before+connections
	})
}
