package service_test

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/service/api"
	"github.com/sunder-opt/sunder/internal/service/submission"
	"github.com/sunder-opt/sunder/pkg/client"
)

var large = flag.Bool("large", false, "also submit an instance of over 100 MB")

// noise is text that hardly compresses.
func noise(random *rand.Rand, length int) string {
	text := make([]byte, length)
	for i := range text {
		text[i] = byte('#' + random.IntN(90))
	}
	return string(text)
}

func gzipped(t *testing.T, text string) string {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write([]byte(text))
	check(t, packer.Close())
	return packed.String()
}

func TestTheMasterHoldsSubmissionsToItsLimits(t *testing.T) {
	t.Parallel()
	m := newMaster(t, "--max-upload=300kB", "--max-unpacked=1MB")
	m.env = []string{"SUNDER_MAX_QUEUE=2"}
	m.start()
	u := connect(t, m.natsURL)
	blank := strings.Repeat("\n", 2e6)
	for _, c := range []struct{ name, content, flag string }{
		{"noise.mps", noise(rand.New(rand.NewPCG(1, 1)), 9e5), "--max-upload"},
		{"blank.mps", blank, "--max-unpacked"},
		{"blank.mps.gz", gzipped(t, blank), "--max-unpacked"},
		{"twice.mps", gzipped(t, gzipped(t, blank)), "--max-unpacked"},
	} {
		_, err := u.Submit(u.ctx, client.Submission{Path: write(t, filepath.Join(t.TempDir(), c.name), c.content)})
		wantError(t, err, client.ErrTooLarge, c.flag)
		wantBadInput(t, err, "limit")
	}
	openVault(t, m.natsURL).awaitBlobs("", 0)
	u.submit(newsvendor, 0)
	id := u.submit(newsvendor, 0)
	_, err := u.Submit(u.ctx, client.Submission{Path: newsvendor})
	wantError(t, err, client.ErrQueueFull, "--max-queue")
	check(t, u.Cancel(u.ctx, id))
	u.submit(newsvendor, 0)
}

func ask(t *testing.T, conn *nats.Conn, operation api.Operation, wire []byte) *api.Reply {
	t.Helper()
	message, err := conn.Request(api.Prefix+string(operation), wire, 30*time.Second)
	check(t, err)
	reply, err := api.DecodeReply(message.Data)
	check(t, err)
	return reply
}

func encode(t *testing.T, request api.Request) []byte {
	wire, err := request.Encode()
	check(t, err)
	return wire
}

func TestAnAbandonedUploadIsCollected(t *testing.T) {
	t.Parallel()
	for _, restart := range []bool{false, true} {
		m := startMaster(t, map[bool]string{false: "--upload-timeout=2s", true: "--upload-timeout=1h"}[restart])
		conn := dial(t, m.natsURL)
		id := ask(t, conn, api.OpBegin, encode(t, api.Request{Submission: &submission.Spec{
			Key: "k", Source: submission.Source{Path: "a.mps"}, Files: []submission.File{{Name: "a.mps", Size: 9}},
		}})).ID
		chunk := encode(t, api.Request{ID: id, Data: []byte("half")})
		if reply := ask(t, conn, api.OpChunk, chunk); reply.Failure != nil {
			t.Fatal(reply.Failure)
		}
		if restart {
			m.stop(syscall.SIGKILL)
			m.start()
		}
		openVault(t, m.natsURL).awaitBlobs(id, 0)
		reply := ask(t, dial(t, m.natsURL), api.OpCommit, encode(t, api.Request{ID: id, Offset: 4}))
		if reply.Failure == nil || reply.Failure.Code != api.UploadLost {
			t.Errorf("got %+v", reply)
		}
	}
}

func TestRequestsThatNoClientOfThisReleaseSendsAreRefused(t *testing.T) {
	t.Parallel()
	conn := dial(t, startMaster(t).natsURL)
	const begin = "1\n" + `{"submission":{"key":"k","files":[{"name":"a.mps"}],`
	for wire, words := range map[string]string{
		"":                                    "does not start with a version",
		"2\n{}":                               "version 2",
		"1\n{}":                               "no submission",
		begin + `"source":{"path":"b.mps"}}}`: "not among its files",
		begin + `"source":{"path":"a.mps"},"options":{"gap":-1}}}`:          "the gap is -1",
		begin + `"source":{"path":"a.mps"},"options":{"worker_path":"w"}}}`: "worker_path",
	} {
		if failure := ask(t, conn, api.OpBegin, []byte(wire)).Failure; failure == nil ||
			!strings.Contains(failure.Message, words) {
			t.Errorf("%q: got %v, want %q", wire, failure, words)
		}
	}
}

func TestAnswersResultsAndListsMayExceedThePayloadLimit(t *testing.T) {
	t.Parallel()
	const limit, columns = 8 << 10, 1500
	// The optimum buys nothing, and pays for the whole demand. Each cut has a slope for every column.
	var text strings.Builder
	random := rand.New(rand.NewPCG(2, 2))
	text.WriteString("NAME wide\nROWS\n N cost\n G demand\nCOLUMNS\n M 'MARKER' 'INTORG'\n")
	for range columns {
		fmt.Fprintf(&text, " x%016x cost 5 demand %v\n", random.Uint64(), 1+random.Float64())
	}
	text.WriteString(" M 'MARKER' 'INTEND'\n y cost 1 demand 1\nRHS\n rhs demand 7\nENDATA\n")
	e := startExternal(t, server.Options{MaxPayload: limit})
	startMaster(t, "--nats", e.url)
	startWorker(t, e.url)
	var fetches atomic.Int64
	spy := dial(t, e.url)
	_, err := spy.Subscribe("sunder.fetch.*", func(message *nats.Msg) {
		if strings.Contains(message.Subject, "worker") {
			fetches.Add(1)
		}
	})
	check(t, err)
	check(t, spy.Flush())
	u := connect(t, e.url)
	id := u.submit(write(t, filepath.Join(t.TempDir(), "wide.mps"), text.String()), 0)
	result := u.wantOptimum(id, 7)
	if size := openVault(t, e.url).record(id).Result.Size; len(result.FirstStage) != columns || size <= limit ||
		fetches.Load() == 0 {
		t.Errorf("got %d values in %d bytes, and %d fetches of answers", len(result.FirstStage), size, fetches.Load())
	}
	for range 50 {
		u.submit(newsvendor, 0)
	}
	if jobs, err := u.Jobs(u.ctx); err != nil || len(jobs) != 51 {
		t.Errorf("got %d jobs, %v", len(jobs), err)
	}
}

func TestAnInstanceOfOver100MBGoesThrough(t *testing.T) {
	if !*large {
		t.Skip("give -large")
	}
	folder := t.TempDir()
	check(t, os.CopyFS(folder, os.DirFS(newsvendor)))
	file, err := os.Create(filepath.Join(folder, "newsvendor.sto"))
	check(t, err)
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(3, 3))
	const scenarios = 200_000
	fmt.Fprint(out, "STOCH newsvendor\nSCENARIOS DISCRETE\n")
	for s := range scenarios { // the comments keep it over 100 MB when it is compressed
		fmt.Fprintf(out, "* %s\n SC s%d ROOT %v DAY\n RHS demand %v\n",
			noise(random, 650), s, 1.0/scenarios, 30+70*random.Float64())
	}
	fmt.Fprint(out, "ENDATA\n")
	check(t, out.Flush())
	check(t, file.Close())
	p, err := sunder.Read(t.Context(), folder)
	check(t, err)
	local, err := sunder.Solve(t.Context(), p, sunder.Options{Gap: 1e-7})
	check(t, err)

	m := startMaster(t)
	u := connect(t, m.natsURL)
	start := time.Now()
	id := u.submit(folder, 0)
	size := openVault(t, m.natsURL).record(id).Input.Size
	if t.Logf("%d bytes were accepted in %v", size, time.Since(start)); size < 100e6 {
		t.Error("that is too few")
	}
	startWorker(t, m.natsURL)
	u.wantOptimum(id, *local.Objective)
	t.Logf("solved after %v; the master holds %v bytes", time.Since(start), m.metric("process_resident_memory_bytes"))
}
