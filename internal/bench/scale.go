package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/internal/chaos/rig"
	"github.com/sunder-opt/sunder/internal/cluster"
	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/internal/worker"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

const (
	simulatedColumns = 100
	simulatedWork    = 100 * time.Millisecond
	leastEfficiency  = 0.8
)

// roundsAtScale runs master, server and workers in this process, so its times bound the master's own from above.
func roundsAtScale() measure {
	reported := []int{8, 64, 512}
	take := func(ctx context.Context, _ *runner) (finding, error) {
		s, err := newSimulation()
		if err != nil {
			return finding{}, err
		}
		defer s.close()
		var (
			times     []string
			perWorker []time.Duration
			largest   = "no cluster keeps"
		)
		for workers, efficient := reported[0], true; workers <= 4096 && (efficient || workers <= 512); workers *= 2 {
			bare, loaded, err := s.measure(ctx, workers)
			if err != nil {
				return finding{}, err
			}
			if slices.Contains(reported, workers) {
				times = append(times, fmt.Sprintf("%.2f", 1000*bare.Seconds()))
				perWorker = append(perWorker, bare/time.Duration(workers))
			}
			efficiency := simulatedWork.Seconds() / loaded.Seconds()
			if efficient = efficiency >= leastEfficiency; efficient {
				largest = fmt.Sprintf("of sizes that double, %d workers (%.0f%%) is the largest to keep",
					workers, 100*efficiency)
			}
		}
		return judged(slices.Max(perWorker) == perWorker[0], "%s ms; %s %.0f%% efficiency with %v of work each",
			strings.Join(times, ", "), largest, 100*leastEfficiency, simulatedWork), nil
	}
	return measure{"cluster/scale",
		"Time for a round with 8, 64 and 512 workers (simulated: real NATS connections, oracles that only wait, " +
			"all in one process)", "grows no faster than the number of workers", take}
}

// simulation is a cluster whose workers each have a TCP connection, and one shard of one block.
type simulation struct {
	server  *server.Server
	token   string
	cluster *cluster.Cluster
	conns   []*nats.Conn
	workers []*worker.Worker
	work    atomic.Int64 // how long an oracle waits
}

func newSimulation() (*simulation, error) {
	s := &simulation{token: rand.Text()}
	var err error
	s.server, err = server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, Authorization: s.token, NoSigs: true, NoLog: true,
	})
	if err != nil {
		return nil, err
	}
	if s.server.Start(); s.server.Addr() == nil {
		return nil, errors.New("the NATS server cannot listen on the loopback interface")
	}
	conn, err := s.connect()
	if err == nil {
		s.cluster, err = cluster.New(conn, cluster.Options{})
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *simulation) connect() (*nats.Conn, error) {
	conn, err := nats.Connect(s.server.ClientURL(), nats.Token(s.token), nats.Timeout(time.Minute))
	if err == nil {
		s.conns = append(s.conns, conn)
	}
	return conn, err
}

func (s *simulation) close() {
	if s.cluster != nil {
		s.cluster.Close()
	}
	for _, w := range s.workers {
		w.Close()
	}
	for _, conn := range s.conns {
		conn.Close()
	}
	s.server.Shutdown()
	s.server.WaitForShutdown()
}

func (s *simulation) grow(ctx context.Context, workers int) error {
	open := func([]byte) (fanout.Oracle, error) { return newWaiter(&s.work), nil }
	for len(s.workers) < workers {
		conn, err := s.connect()
		if err != nil {
			return err
		}
		w, err := worker.Start(conn, worker.Options{Threads: 1, Open: open})
		if err != nil {
			return err
		}
		s.workers = append(s.workers, w)
	}
	return rig.Until(ctx, "the workers have joined", glance, func() (bool, error) {
		return len(s.cluster.Members()) == workers, nil
	})
}

// measure returns the median time of a round with no work, and with simulatedWork for each worker.
func (s *simulation) measure(ctx context.Context, workers int) (bare, loaded time.Duration, err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if err := s.grow(ctx, workers); err != nil {
		return 0, 0, err
	}
	layout := make(fanout.Layout, workers)
	for i := range layout {
		layout[i] = fanout.Span{First: i, Blocks: 1}
	}
	job := s.cluster.OpenPacked(layout, make([][]byte, workers))
	defer job.Close()
	if bare, err = s.medianRound(ctx, job, 0, 101); err != nil {
		return 0, 0, err
	}
	if loaded, err = s.medianRound(ctx, job, simulatedWork, 11); err == nil && job.Workers() != workers {
		err = fmt.Errorf("only %d of %d workers answered", job.Workers(), workers)
	}
	return bare, loaded, err
}

func (s *simulation) medianRound(
	ctx context.Context, job *cluster.Job, work time.Duration, rounds int,
) (time.Duration, error) {
	s.work.Store(int64(work))
	points, times := []oracle.Point{{X: make([]float64, simulatedColumns)}}, make([]time.Duration, rounds)
	for i := range times {
		start := time.Now()
		if _, err := job.Separate(ctx, points); err != nil {
			return 0, err
		}
		times[i] = time.Since(start)
	}
	slices.Sort(times)
	return times[rounds/2], nil
}

// waiter is an oracle that waits, and then gives one dense cut.
type waiter struct {
	work *atomic.Int64
	cut  oracle.Cut
}

func newWaiter(work *atomic.Int64) *waiter {
	w := &waiter{work: work}
	for column := range int32(simulatedColumns) {
		w.cut.Index, w.cut.Slope = append(w.cut.Index, column), append(w.cut.Slope, 1)
	}
	return w
}

func (w *waiter) Separate(context.Context, []oracle.Point) ([]oracle.Answer, error) {
	time.Sleep(time.Duration(w.work.Load()))
	return []oracle.Answer{{Values: make([]oracle.Value, 1), Cuts: []oracle.Cut{w.cut}}}, nil
}

func (w *waiter) Close() {}
