package messages

import (
	"errors"
	"fmt"
)

// kind is a message's type on the wire. The numbers never change.
type kind int

const (
	kindPulse kind = iota + 1
	kindHeartbeat
	kindRefusal
	kindRequest
	kindReply
	kindCancel
	kindOffer
	kindFetch
	kindChunk
)

func (*Pulse) kind() kind     { return kindPulse }
func (*Heartbeat) kind() kind { return kindHeartbeat }
func (*Refusal) kind() kind   { return kindRefusal }
func (*Request) kind() kind   { return kindRequest }
func (*Reply) kind() kind     { return kindReply }
func (*Cancel) kind() kind    { return kindCancel }
func (*Offer) kind() kind     { return kindOffer }
func (*Fetch) kind() kind     { return kindFetch }
func (*Chunk) kind() kind     { return kindChunk }

func (k kind) blank() Message {
	switch k {
	case kindPulse:
		return new(Pulse)
	case kindHeartbeat:
		return new(Heartbeat)
	case kindRefusal:
		return new(Refusal)
	case kindRequest:
		return new(Request)
	case kindReply:
		return new(Reply)
	case kindCancel:
		return new(Cancel)
	case kindOffer:
		return new(Offer)
	case kindFetch:
		return new(Fetch)
	case kindChunk:
		return new(Chunk)
	default:
		return nil
	}
}

// VersionError reports a message of another version of the protocol.
type VersionError struct {
	Version int // the sender's
}

func (e *VersionError) Error() string {
	return fmt.Sprintf("it speaks protocol version %d, and this program speaks version %d", e.Version, Version)
}

// Encode returns the wire form of a message. The sender's name has up to 64 letters, digits, hyphens and underscores.
func Encode(sender string, message Message) []byte {
	c := newWriter()
	version, k := Version, int(message.kind())
	c.record(4)
	c.int(&version)
	c.string(&sender)
	c.int(&k)
	message.fields(c)
	return c.out.Bytes()
}

// Decode reads a message and its sender. For another version of the protocol it returns the sender and a
// [*VersionError]. It allocates in proportion to len(data), whatever data holds; a [Chunk] shares its bytes with data.
func Decode(data []byte) (sender string, message Message, err error) {
	c := newReader(data)
	var version, k int
	length := c.length()
	c.int(&version)
	c.string(&sender)
	c.require(length >= 2 && validName(sender), "no sender")
	if c.err == nil && version != Version {
		return sender, nil, &VersionError{Version: version}
	}
	c.int(&k)
	message = kind(k).blank()
	if c.require(length == 4 && message != nil, "unknown kind") {
		message.fields(c)
	}
	if !c.require(c.in.Len() == 0, "bytes after its end") {
		return "", nil, fmt.Errorf("damaged message: %w", c.err)
	}
	return sender, message, nil
}

// validName reports whether name can be one token of a subject.
func validName(name string) bool {
	for _, r := range name {
		letter := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
		if !letter && (r < '0' || r > '9') && r != '-' && r != '_' {
			return false
		}
	}
	return name != "" && len(name) <= 64
}

// require records a fault in the input unless ok, and reports whether all is still well.
func (c *codec) require(ok bool, fault string) bool {
	if !ok && c.err == nil {
		c.err = errors.New(fault)
	}
	return c.err == nil
}
