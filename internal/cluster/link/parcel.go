package link

import (
	"strconv"

	"github.com/sunder-opt/sunder/pkg/messages"
)

// directLimit is the largest message that is published whole. Hundreds of workers can send as much at once without
// filling the 64 MB that a server buffers for one client.
const directLimit = 128 << 10

// Parcel is a message of any size, ready to be sent as often as needed.
type Parcel struct {
	link    *Link
	subject string
	data    []byte // the message, or an offer of it
	key     string // empty if data is the message
}

// Wrap encodes a message for one peer. The caller must discard the parcel.
func (l *Link) Wrap(peer string, message messages.Message) *Parcel {
	p := &Parcel{link: l, subject: messages.InboxSubject(peer), data: messages.Encode(l.name, message)}
	if len(p.data) <= min(directLimit, int(l.conn.MaxPayload())) {
		return p
	}
	l.mu.Lock()
	l.parcels++
	p.key = "parcel." + strconv.Itoa(l.parcels)
	l.mu.Unlock()
	l.Hold(p.key, p.data)
	p.data = messages.Encode(l.name, &messages.Offer{Key: p.key})
	return p
}

// Send publishes the message, or an offer of it.
func (p *Parcel) Send() {
	_ = p.link.conn.Publish(p.subject, p.data) // as in Link.Publish
}

// Discard withdraws the message.
func (p *Parcel) Discard() {
	if p.key != "" {
		p.link.Drop(p.key)
	}
}

// accept fetches an offered message in the background, once however often it is offered meanwhile.
func (l *Link) accept(sender, key string, receive Receiver) {
	offer := sender + " " + key
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.fetching[offer] {
		return
	}
	l.fetching[offer] = true
	l.handlers.Go(func() {
		if data, err := l.fetch(l.life, sender, key, offerAttempts); err == nil {
			receive(messages.Decode(data))
		}
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.fetching, offer)
	})
}
