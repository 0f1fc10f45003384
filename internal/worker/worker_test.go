package worker_test

import (
	"context"
	"sync/atomic"
	"testing"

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
