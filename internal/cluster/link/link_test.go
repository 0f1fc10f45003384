package link_test

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/cluster/link"
	"github.com/sunder-opt/sunder/pkg/messages"
)

func newLink(t *testing.T, conn *nats.Conn, name string) *link.Link {
	t.Helper()
	l, ignore := link.New(conn, name), func(string, messages.Message, error) {}
	t.Cleanup(l.Close)
	if err := l.Serve(ignore, "unused", ignore); err != nil {
		t.Fatal(err)
	}
	return l
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestManyLargeTransfersAtOnceOverrunNoBuffer(t *testing.T) {
	server := clustertest.StartServer(t, "", 0)
	conn := server.Connect()
	holder, fetcher, want := newLink(t, server.Connect(), "holder"), newLink(t, conn, "fetcher"), noise(2<<20+1)
	holder.Hold("key", want)
	var group errgroup.Group
	for range 64 { // twice what the server would buffer
		group.Go(func() error {
			got, err := fetcher.Fetch(t.Context(), "holder", "key")
			if !bytes.Equal(got, want) {
				t.Errorf("got %d other bytes", len(got))
			}
			return err
		})
	}
	if err := group.Wait(); err != nil || conn.Stats().Reconnects > 0 {
		t.Errorf("error %v after %d reconnections", err, conn.Stats().Reconnects)
	}
}

func TestWhatWasDroppedCannotBeFetched(t *testing.T) {
	l := newLink(t, clustertest.StartServer(t, "", 0).Connect(), "holder")
	l.Hold("key", noise(10))
	l.Drop("key")
	_, err := l.Fetch(t.Context(), "holder", "key")
	if err == nil || !strings.Contains(err.Error(), "no longer holds") {
		t.Errorf("got %v", err)
	}
}

func TestAGarbledChunkIsAskedForAgainAndWrongContentIsRefused(t *testing.T) {
	conn, asked := clustertest.StartServer(t, "", 0).Connect(), 0
	_, err := conn.Subscribe(messages.FetchSubject("holder"), func(m *nats.Msg) {
		chunk := messages.Encode("holder", &messages.Chunk{Size: 3, Checksum: 1, Data: []byte{1, 2, 3}})
		if asked++; asked == 1 {
			chunk = chunk[:5]
		}
		_ = m.Respond(chunk)
	})
	if err != nil {
		t.Fatal(err)
	}
	_, err = newLink(t, conn, "fetcher").Fetch(t.Context(), "holder", "key")
	if err == nil || !strings.Contains(err.Error(), "arrived damaged") {
		t.Errorf("got %v", err)
	}
}
