package link

import (
	"context"
	"crypto/rand"
	"fmt"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/pkg/messages"
)

// Receiver takes a message, or the error that decoding it gave. It may be called from several goroutines at once, and
// must not block for long.
type Receiver func(sender string, message messages.Message, err error)

// Link is one peer's end of the protocol. It is safe for concurrent use.
type Link struct {
	conn     *nats.Conn
	name     string
	life     context.Context
	end      context.CancelFunc
	window   chan struct{} // a token for each chunk in flight
	handlers sync.WaitGroup

	mu            sync.Mutex
	subscriptions []*nats.Subscription
	held          map[string]*holding
	fetching      map[string]bool // offers, by sender and key
	parcels       int
}

// NewName returns a name that no other peer or job has.
func NewName(prefix string) string {
	return prefix + "-" + strings.ToLower(rand.Text()[:12])
}

// New returns a link under the given name. It hears nothing until [Link.Serve].
func New(conn *nats.Conn, name string) *Link {
	life, end := context.WithCancel(context.Background())
	return &Link{
		conn: conn, name: name, life: life, end: end, window: make(chan struct{}, chunksInFlight),
		held: map[string]*holding{}, fetching: map[string]bool{},
	}
}

// Serve answers fetches, and passes on what arrives in the peer's inbox and on one shared subject. The two have
// separate queues, so that pulses and heartbeats never wait behind answers.
func (l *Link) Serve(inbox Receiver, subject string, shared Receiver) error {
	if err := l.subscribe(messages.FetchSubject(l.name), l.serveChunk); err != nil {
		return err
	}
	if err := l.subscribe(messages.InboxSubject(l.name), func(m *nats.Msg) { l.deliver(m.Data, inbox) }); err != nil {
		return err
	}
	return l.subscribe(subject, func(m *nats.Msg) {
		shared(messages.Decode(m.Data))
		if m.Reply != "" {
			_ = m.Respond(nil)
		}
	})
}

func (l *Link) subscribe(subject string, handle nats.MsgHandler) error {
	subscription, err := l.conn.Subscribe(subject, func(m *nats.Msg) {
		if l.enter() {
			defer l.handlers.Done()
			handle(m)
		}
	})
	if err != nil {
		return fmt.Errorf("subscribing to %s: %w", subject, err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.subscriptions = append(l.subscriptions, subscription)
	// The protocol bounds what can be waiting, and a drop would cost a retry.
	return subscription.SetPendingLimits(-1, -1)
}

// enter counts a handler in, unless the link is closed.
func (l *Link) enter() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.life.Err() != nil {
		return false
	}
	l.handlers.Add(1)
	return true
}

func (l *Link) deliver(data []byte, receive Receiver) {
	sender, message, err := messages.Decode(data)
	if offer, ok := message.(*messages.Offer); ok {
		l.accept(sender, offer.Key, receive)
		return
	}
	receive(sender, message, err)
}

// Publish sends a small message to a subject. A failure is a lost message, which the protocol has to survive anyway.
func (l *Link) Publish(subject string, message messages.Message) {
	_ = l.conn.Publish(subject, messages.Encode(l.name, message))
}

// Tell sends a small message to one peer.
func (l *Link) Tell(peer string, message messages.Message) {
	l.Publish(messages.InboxSubject(peer), message)
}

// Confirm is Publish that waits until a listener on the shared subject has taken the message in.
func (l *Link) Confirm(ctx context.Context, subject string, message messages.Message) error {
	_, err := l.conn.RequestWithContext(ctx, subject, messages.Encode(l.name, message))
	return err
}

// Flush waits until the server has all that was sent. The context must have a deadline.
func (l *Link) Flush(ctx context.Context) error {
	if !l.conn.IsConnected() {
		return nats.ErrDisconnected
	}
	return l.conn.FlushWithContext(ctx)
}

// Close stops listening and waits for the receivers to return. It leaves the connection open.
func (l *Link) Close() {
	l.mu.Lock()
	l.end()
	subscriptions := l.subscriptions
	l.subscriptions = nil
	l.mu.Unlock()
	for _, subscription := range subscriptions {
		_ = subscription.Unsubscribe() // fails only on a closed connection
	}
	l.handlers.Wait()
}
