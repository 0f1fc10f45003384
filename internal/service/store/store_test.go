package store_test

import (
	"bytes"
	"errors"
	"io"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/internal/service/api"
	"github.com/sunder-opt/sunder/internal/service/store"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, options store.Options) (*store.Store, *nats.Conn) {
	t.Helper()
	running, err := server.NewServer(&server.Options{
		DontListen: true, NoSigs: true, NoLog: true, JetStream: true, StoreDir: t.TempDir(), MaxPayload: 4096,
	})
	check(t, err)
	running.Start()
	t.Cleanup(running.WaitForShutdown)
	t.Cleanup(running.Shutdown)
	conn, err := nats.Connect("", nats.InProcessServer(running), nats.Timeout(30*time.Second))
	check(t, err)
	t.Cleanup(conn.Close)
	s, err := store.Open(t.Context(), conn, options)
	check(t, err)
	return s, conn
}

func bid(t *testing.T, candidate *store.Candidate, force bool) *store.Term {
	t.Helper()
	term, err := candidate.Bid(t.Context(), force)
	check(t, err)
	return term
}

func TestAMasterThatLostTheLeaseCanWriteNothing(t *testing.T) {
	s, _ := open(t, store.Options{})
	old := bid(t, s.NewCandidate(time.Hour), false)
	check(t, old.Put(t.Context(), store.Record{ID: "a", State: api.Running}))
	standby := s.NewCandidate(time.Hour)
	if bid(t, standby, false) != nil {
		t.Fatal("a lease that is held was taken")
	}
	current := bid(t, standby, true)
	for _, err := range []error{
		old.Put(t.Context(), store.Record{ID: "a", State: api.Done}), old.Renew(t.Context()), old.Release(t.Context()),
	} {
		if !errors.Is(err, store.ErrDeposed) {
			t.Errorf("got %v", err)
		}
	}
	if record, err := s.Record(t.Context(), "a"); err != nil || record.State != api.Running {
		t.Errorf("got %+v, %v", record, err)
	}
	check(t, current.Release(t.Context()))
	if bid(t, s.NewCandidate(time.Hour), false) == nil {
		t.Error("a lease that was given up is not free")
	}
}

func TestALeaseRunsOutOnlyWhileItsHolderIsSilent(t *testing.T) {
	s, _ := open(t, store.Options{})
	const duration = 200 * time.Millisecond
	holder, standby := bid(t, s.NewCandidate(duration), false), s.NewCandidate(time.Hour)
	for range 2 {
		check(t, holder.Renew(t.Context()))
		if bid(t, standby, false) != nil {
			t.Fatal("a lease that was just renewed was taken")
		}
		time.Sleep(duration)
	}
	if bid(t, standby, false) == nil {
		t.Error("the lease does not run out")
	}
}

func TestAWriteWhoseAnswerWasLostDoesNotEndTheTerm(t *testing.T) {
	s, conn := open(t, store.Options{})
	term := bid(t, s.NewCandidate(time.Hour), false)
	_, err := conn.Request("sunder.store.record.job.a", []byte("{}"), 30*time.Second)
	check(t, err)
	check(t, term.Put(t.Context(), store.Record{ID: "a"}))
	check(t, s.DeleteRecord(t.Context(), "a"))
	check(t, term.Renew(t.Context()))
}

func TestABlobIsReadBackWholeOrReportedDamaged(t *testing.T) {
	s, _ := open(t, store.Options{})
	data, blob := bytes.Repeat([]byte("sunder "), 2000), s.NewBlob("a", store.Input)
	check(t, s.Append(t.Context(), &blob, data))
	whole, err := s.Read(t.Context(), blob)
	check(t, err)
	streamed, err := io.ReadAll(s.Stream(t.Context(), blob))
	check(t, err)
	part, err := s.ReadChunk(t.Context(), blob, 5000)
	check(t, err)
	if !bytes.Equal(whole, data) || !bytes.Equal(streamed, data) || !bytes.Equal(part, data[5000:3*blob.Chunk]) {
		t.Error("other bytes came back")
	}
	check(t, s.DeleteBlobs(t.Context(), "a"))
	if _, err := s.Read(t.Context(), blob); !errors.Is(err, store.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestTheLastOfADiskIsKeptForEndingJobs(t *testing.T) {
	s, _ := open(t, store.Options{Room: func(bytes int64) error {
		if bytes > 500<<10 {
			return syscall.ENOSPC
		}
		return nil
	}})
	for kind, full := range map[store.Kind]bool{store.Input: true, store.Checkpoint: true, store.Result: false} {
		blob := s.NewBlob("a", kind)
		if err := s.Append(t.Context(), &blob, []byte("x")); store.Full(err) != full {
			t.Errorf("%s: got %v", kind, err)
		}
	}
	check(t, bid(t, s.NewCandidate(time.Hour), false).Put(t.Context(), store.Record{ID: "a"}))
}
