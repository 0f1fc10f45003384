package store

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The store's layout.
const (
	RecordStream = "SUNDER_RECORDS"
	BlobStream   = "SUNDER_BLOBS"
	leaseSubject = "sunder.store.record.lease"
	jobPrefix    = "sunder.store.record.job."
	blobPrefix   = "sunder.store.blob."
)

const (
	// requestTimeout bounds each request to the server.
	requestTimeout = 5 * time.Second
	largestChunk   = 256 << 10
	// Uploads and checkpoints must leave room on the disk for the results and records that end jobs, and so free space.
	blobReserve   = 1 << 20
	resultReserve = 128 << 10
	recordReserve = 64 << 10

	codeNoPeers      jetstream.ErrorCode = 10005
	codeNotClustered jetstream.ErrorCode = 10074
	// codeWrongLastSequence is what a cluster says in place of jetstream.JSErrCodeStreamWrongLastSequence.
	codeWrongLastSequence jetstream.ErrorCode = 10164
)

// Options configure a store.
type Options struct {
	// Room, if not nil, fails with ENOSPC unless the server's disk has so many bytes free. A server whose disk does
	// fill up stops serving reads too.
	Room func(bytes int64) error
}

// Store is the two streams on one connection. It is safe for concurrent use.
type Store struct {
	conn           *nats.Conn
	jetStream      jetstream.JetStream
	records, blobs jetstream.Stream
	options        Options
}

// Open finds the streams, or creates them. It changes nothing about a stream that exists.
func Open(ctx context.Context, conn *nats.Conn, options Options) (*Store, error) {
	s := &Store{conn: conn, options: options}
	var err error
	if s.jetStream, err = jetstream.New(conn); err != nil {
		return nil, err
	}
	if s.records, err = s.ensure(ctx, RecordStream, "sunder.store.record.>"); err != nil {
		return nil, err
	}
	if s.blobs, err = s.ensure(ctx, BlobStream, blobPrefix+">"); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Store) ensure(ctx context.Context, name, subjects string) (jetstream.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*requestTimeout)
	defer cancel()
	stream, err := s.jetStream.Stream(ctx, name)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	// Without direct gets, a stream's leader answers every read, so none is stale.
	config := jetstream.StreamConfig{
		Name: name, Subjects: []string{subjects}, Storage: jetstream.FileStorage, MaxMsgsPerSubject: 1, Replicas: 3,
	}
	stream, err = s.jetStream.CreateStream(ctx, config)
	switch {
	case hasCode(err, codeNotClustered):
		config.Replicas = 1
	case hasCode(err, codeNoPeers):
		config.Replicas = 2
	default:
		return stream, err
	}
	return s.jetStream.CreateStream(ctx, config)
}

// Replicas is the number of servers that hold each record.
func (s *Store) Replicas() int { return s.records.CachedInfo().Config.Replicas }

// Chunk is the most bytes that one message should carry, leaving room for what goes with them.
func (s *Store) Chunk() int { return int(min(largestChunk, s.conn.MaxPayload()/2)) }

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	failure, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, failure.ErrorCode)
}

// bound limits one request. A request made while the server is away fails at once.
func (s *Store) bound(ctx context.Context) (context.Context, context.CancelFunc, error) {
	if !s.conn.IsConnected() {
		return nil, nil, errors.New("the NATS server is out of reach")
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	return ctx, cancel, nil
}

func (s *Store) publish(ctx context.Context, subject string, data []byte, reserve int64,
	options ...jetstream.PublishOpt,
) (sequence uint64, err error) {
	if s.options.Room != nil {
		if err := s.options.Room(int64(len(data)) + reserve); err != nil {
			return 0, err
		}
	}
	ctx, cancel, err := s.bound(ctx)
	if err != nil {
		return 0, err
	}
	defer cancel()
	ack, err := s.jetStream.Publish(ctx, subject, data, append(options, jetstream.WithRetryAttempts(0))...)
	if err != nil {
		return 0, err
	}
	return ack.Sequence, nil
}

func (s *Store) get(ctx context.Context, stream jetstream.Stream, subject string) ([]byte, error) {
	ctx, cancel, err := s.bound(ctx)
	if err != nil {
		return nil, err
	}
	defer cancel()
	message, err := stream.GetLastMsgForSubject(ctx, subject)
	if err != nil {
		return nil, err
	}
	return message.Data, nil
}

func (s *Store) purge(ctx context.Context, stream jetstream.Stream, subjects string) error {
	ctx, cancel, err := s.bound(ctx)
	if err != nil {
		return err
	}
	defer cancel()
	return stream.Purge(ctx, jetstream.WithPurgeSubject(subjects))
}

// state describes a stream, with its subjects that match a filter. It takes a handle of its own, because Info writes
// to the handle.
func (s *Store) state(ctx context.Context, name, filter string) (jetstream.StreamState, error) {
	ctx, cancel, err := s.bound(ctx)
	if err != nil {
		return jetstream.StreamState{}, err
	}
	defer cancel()
	stream, err := s.jetStream.Stream(ctx, name)
	if err != nil {
		return jetstream.StreamState{}, err
	}
	info := stream.CachedInfo()
	if filter != "" {
		if info, err = stream.Info(ctx, jetstream.WithSubjectFilter(filter)); err != nil {
			return jetstream.StreamState{}, err
		}
	}
	if info.Cluster != nil && info.Cluster.Leader == "" {
		return jetstream.StreamState{}, fmt.Errorf("the stream %s has no leader", name)
	}
	return info.State, nil
}

// names lists what follows a prefix in a stream's subjects.
func (s *Store) names(ctx context.Context, stream, prefix string) ([]string, error) {
	state, err := s.state(ctx, stream, prefix+">")
	names := slices.Sorted(maps.Keys(state.Subjects))
	for i := range names {
		names[i] = strings.TrimPrefix(names[i], prefix)
	}
	return names, err
}

// Full reports whether an error is for want of space.
func Full(err error) bool {
	const insufficientResources, accountLimits, storageExceeded, storeFailed = 10023, 10002, 10047, 10077
	return errors.Is(err, syscall.ENOSPC) ||
		hasCode(err, insufficientResources, accountLimits, storageExceeded) ||
		hasCode(err, storeFailed) && !strings.Contains(err.Error(), "closed") // as while the server shuts down
}
