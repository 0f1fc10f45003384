package link

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/pkg/messages"
)

const (
	chunkLimit     = 512 << 10
	chunkOverhead  = 128 // the envelope and the other fields of a chunk
	chunksInFlight = 16  // towards one peer, over all its transfers
	trustedSize    = 64 << 20

	// A chunk's time allowance doubles with each failure, for the sake of slow networks.
	firstTimeout = time.Second
	lastTimeout  = 30 * time.Second
	retryPause   = 100 * time.Millisecond
	// offerAttempts bounds the tries for one chunk of an offer. Its sender may be dead; if not, it offers again.
	offerAttempts = 4
)

// errMissing says that the peer does not hold what was asked for.
var errMissing = errors.New("the sender no longer holds it")

type holding struct {
	data      []byte
	checksum  uint32
	collected bool // its last chunk has been sent
}

// Hold lets peers fetch data by key until [Link.Drop].
func (l *Link) Hold(key string, data []byte) {
	held := &holding{data: data, checksum: crc32.ChecksumIEEE(data)}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.held[key] = held
}

// Drop undoes [Link.Hold].
func (l *Link) Drop(key string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.held, key)
}

// Collected reports whether all that the link holds has been fetched to its end.
func (l *Link) Collected() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, held := range l.held {
		if !held.collected {
			return false
		}
	}
	return true
}

func (l *Link) serveChunk(m *nats.Msg) {
	_, message, _ := messages.Decode(m.Data)
	fetch, ok := message.(*messages.Fetch)
	if !ok {
		return
	}
	l.mu.Lock()
	held := l.held[fetch.Key]
	l.mu.Unlock()
	if held == nil || fetch.Offset < 0 || fetch.Offset > len(held.data) {
		_ = m.Respond(messages.Encode(l.name, &messages.Chunk{Missing: true}))
		return
	}
	room := max(1, min(chunkLimit, int(l.conn.MaxPayload())-chunkOverhead))
	end := min(len(held.data), fetch.Offset+room)
	chunk := &messages.Chunk{Size: len(held.data), Checksum: held.checksum, Data: held.data[fetch.Offset:end]}
	if m.Respond(messages.Encode(l.name, chunk)) == nil && end == len(held.data) {
		l.mu.Lock()
		defer l.mu.Unlock()
		held.collected = true
	}
}

// Fetch returns what a peer holds under key. It rides out lost messages and outages until ctx ends.
func (l *Link) Fetch(ctx context.Context, peer, key string) ([]byte, error) {
	data, err := l.fetch(ctx, peer, key, math.MaxInt)
	if err != nil {
		return nil, fmt.Errorf("fetching %s from %s: %w", key, peer, err)
	}
	return data, nil
}

func (l *Link) fetch(ctx context.Context, peer, key string, attempts int) ([]byte, error) {
	var data []byte
	for {
		chunk, err := l.insist(ctx, peer, &messages.Fetch{Key: key, Offset: len(data)}, attempts)
		if err != nil {
			return nil, err
		}
		if chunk.Missing {
			return nil, errMissing
		}
		if data == nil {
			data = make([]byte, 0, max(0, min(chunk.Size, trustedSize)))
		}
		data = append(data, chunk.Data...)
		if len(data) < chunk.Size && len(chunk.Data) > 0 {
			continue
		}
		if len(data) != chunk.Size || crc32.ChecksumIEEE(data) != chunk.Checksum {
			return nil, errors.New("it arrived damaged")
		}
		return data, nil
	}
}

// insist asks for one chunk until it comes.
func (l *Link) insist(ctx context.Context, peer string, fetch *messages.Fetch, attempts int) (*messages.Chunk, error) {
	for timeout := firstTimeout; ; timeout = min(2*timeout, lastTimeout) {
		chunk, err := l.ask(ctx, peer, fetch, timeout)
		if attempts--; err == nil || attempts == 0 {
			return chunk, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(retryPause):
		}
	}
}

func (l *Link) ask(
	ctx context.Context, peer string, fetch *messages.Fetch, timeout time.Duration,
) (*messages.Chunk, error) {
	select {
	case l.window <- struct{}{}:
		defer func() { <-l.window }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	reply, err := l.conn.RequestWithContext(ctx, messages.FetchSubject(peer), messages.Encode(l.name, fetch))
	if err != nil {
		return nil, err
	}
	_, message, err := messages.Decode(reply.Data)
	if chunk, ok := message.(*messages.Chunk); ok || err != nil {
		return chunk, err
	}
	return nil, errors.New("the answer to a fetch is not a chunk")
}
