package messages_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/sunder-opt/sunder/internal/lp"
	"github.com/sunder-opt/sunder/pkg/messages"
	"github.com/sunder-opt/sunder/pkg/model"
	"github.com/sunder-opt/sunder/pkg/oracle"
)

func samples() []messages.Message {
	inf := math.Inf(1)
	return []messages.Message{
		&messages.Pulse{Jobs: []string{"a", "b"}, Lease: time.Second},
		&messages.Heartbeat{
			Host: "h", PID: 7, Threads: 2, Format: "f", Draining: true, Gone: true, AloneJob: "a", AloneShard: 3,
		},
		&messages.Refusal{Reason: "no"},
		&messages.Request{
			Job: "a", Round: 300, Ticket: 70000, Keep: []int{1, 4},
			Points: []oracle.Point{{X: []float64{1, -2.5}, Core: []float64{0.5, 0.5}}, {X: []float64{}, Ray: true}},
			Tasks: []messages.Task{{Shard: 4, Key: "k", Alone: true, Asks: []messages.Ask{
				{Point: 0, Blocks: []int{0, 2}, T: []float64{inf, -inf}}, {Point: 1}, {Blocks: []int{}, T: []float64{}},
			}}},
		},
		&messages.Reply{Job: "a", Round: 1, Ticket: 2, Results: []messages.Result{{
			Elapsed: time.Millisecond,
			Answers: []oracle.Answer{{
				Values: []oracle.Value{{Cost: 0.1}, {Cost: inf, Source: "S7"}, {Cost: 5e-324, Bound: true}},
				Cuts: []oracle.Cut{
					{Block: 1, Feasibility: true, Constant: -3, Index: []int32{0, 9}, Slope: []float64{1e300, -1}},
					{Block: 2},
					{Block: 2, Feasibility: true, Constant: 1, Source: "S8"},
				},
			}},
		}}},
		&messages.Cancel{Job: "a", Round: 9, Release: true},
		&messages.Offer{Key: "k"},
		&messages.Fetch{Key: "k", Offset: 1 << 33},
		&messages.Chunk{Missing: true, Size: 3, Checksum: math.MaxUint32, Data: []byte{1, 2, 3}},
	}
}

func TestEveryMessageSurvivesTheWire(t *testing.T) {
	for _, want := range samples() {
		sender, got, err := messages.Decode(messages.Encode("worker-1", want))
		if err != nil || sender != "worker-1" || !reflect.DeepEqual(got, want) {
			t.Errorf("sent %+v, got %+v from %q, error %v", want, got, sender, err)
		}
	}
}

func TestEveryMessageIsOneMsgpackValue(t *testing.T) {
	for _, message := range samples() {
		input := bytes.NewReader(messages.Encode("w", message))
		envelope, err := msgpack.NewDecoder(input).DecodeSlice()
		if err != nil || len(envelope) != 4 || input.Len() != 0 {
			t.Errorf("%T reads as %v with %d bytes left, error %v", message, envelope, input.Len(), err)
		}
	}
}

func TestTheWireFormatChangesOnlyWithTheVersion(t *testing.T) {
	var all []byte
	for _, message := range samples() {
		all = append(all, messages.Encode("w", message)...)
	}
	sum := sha256.Sum256(all)
	if got := fmt.Sprintf("%d %s", messages.Version, hex.EncodeToString(sum[:8])); got != "1 ac6dfda8954f04c7" {
		t.Errorf("version and digest are %q", got)
	}
}

func TestErrorsKeepTheirKindAndText(t *testing.T) {
	input := &model.InputError{File: "a.sto", Line: 4, Message: "bad"}
	for _, want := range []error{
		errors.New("plain"), fmt.Errorf("block 3: %w", lp.ErrNumerical), input, fmt.Errorf("opening: %w", input),
	} {
		reply := &messages.Reply{Results: []messages.Result{{Err: want}}}
		_, message, err := messages.Decode(messages.Encode("w", reply))
		if err != nil {
			t.Fatal(err)
		}
		got := message.(*messages.Reply).Results[0].Err
		gotInput, _ := errors.AsType[*model.InputError](got)
		wantInput, _ := errors.AsType[*model.InputError](want)
		if got.Error() != want.Error() || !reflect.DeepEqual(gotInput, wantInput) ||
			errors.Is(got, lp.ErrNumerical) != errors.Is(want, lp.ErrNumerical) {
			t.Errorf("sent %#v, got %#v", want, got)
		}
	}
}

func TestAnotherVersionIsNamedWithItsSender(t *testing.T) {
	data, err := msgpack.Marshal([]any{messages.Version + 1, "future", map[string]int{"anything": 1}})
	if err != nil {
		t.Fatal(err)
	}
	sender, _, err := messages.Decode(data)
	if foreign, ok := errors.AsType[*messages.VersionError](err); !ok || foreign.Version != messages.Version+1 ||
		sender != "future" {
		t.Errorf("got sender %q and error %v", sender, err)
	}
}

func TestDamagedMessagesAreRejected(t *testing.T) {
	damaged := [][]byte{
		messages.Encode("two words", &messages.Offer{}),
		messages.Encode("", &messages.Offer{}),
		messages.Encode("w", &messages.Request{Tasks: []messages.Task{{Asks: []messages.Ask{{Point: 0}}}}}),
		messages.Encode("w", &messages.Request{Keep: []int{-1}}),
		messages.Encode("w", &messages.Reply{Results: []messages.Result{{
			Answers: []oracle.Answer{{Cuts: []oracle.Cut{{Index: []int32{1}}}}},
		}}}),
	}
	for _, message := range samples() {
		data := messages.Encode("w", message)
		for n := range data {
			damaged = append(damaged, data[:n])
		}
		damaged = append(damaged, append(data, 0))
	}
	for _, data := range damaged {
		if _, message, err := messages.Decode(data); err == nil || message != nil {
			t.Errorf("%x reads as %+v", data, message)
		}
	}
}

func TestAFalseLengthAllocatesNothing(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, message := range samples() {
		data := messages.Encode("w", message)
		for at := range data {
			for _, code := range []byte{0xc6, 0xdb, 0xdd} { // a binary, a string and an array of 32-bit length
				_, _, _ = messages.Decode(slices.Concat(data[:at], []byte{code, 0x7f, 0xff, 0xff, 0xf8}, data[at+1:]))
			}
		}
	}
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 16<<20 {
		t.Errorf("decoding allocated %d bytes", allocated)
	}
}

func FuzzDecode(f *testing.F) {
	for _, message := range samples() {
		f.Add(messages.Encode("w", message))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		sender, message, err := messages.Decode(data)
		if err != nil {
			return
		}
		once := messages.Encode(sender, message)
		sender, message, err = messages.Decode(once)
		if err != nil || !bytes.Equal(messages.Encode(sender, message), once) {
			t.Errorf("%x does not survive a second trip: %v", data, err)
		}
	})
}

// BenchmarkReply encodes and decodes 1000 cuts of 120 terms.
func BenchmarkReply(b *testing.B) {
	answer := oracle.Answer{Values: make([]oracle.Value, 1000), Cuts: make([]oracle.Cut, 1000)}
	for i := range answer.Cuts {
		answer.Cuts[i] = oracle.Cut{Block: i, Index: make([]int32, 120), Slope: make([]float64, 120)}
	}
	reply := &messages.Reply{Results: []messages.Result{{Answers: []oracle.Answer{answer}}}}
	b.SetBytes(int64(len(messages.Encode("w", reply))))
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := messages.Decode(messages.Encode("w", reply)); err != nil {
			b.Fatal(err)
		}
	}
}
