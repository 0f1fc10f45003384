package rig

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/url"
	"slices"
	"strconv"
	"sync"

	"github.com/sunder-opt/sunder/pkg/messages"
)

// Proxy relays the NATS client protocol to the rig's current server, and passes the rounds in it through its [Gate].
type Proxy struct {
	Gate *Gate

	life     context.Context
	end      context.CancelFunc
	relaying sync.WaitGroup

	mu      sync.Mutex
	address string
	server  *Process // that listens there
}

// NewProxy returns a proxy with no door and no server.
func NewProxy() *Proxy {
	life, end := context.WithCancel(context.Background())
	return &Proxy{Gate: newGate(), life: life, end: end}
}

// Close drops all connections.
func (p *Proxy) Close() {
	p.end()
	p.relaying.Wait()
}

// Aim sends new connections to a server, for as long as its process lives.
func (p *Proxy) Aim(serverURL string, server *Process) error {
	parsed, err := url.Parse(serverURL)
	if err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.address, p.server = parsed.Host, server
	return nil
}

// Door returns a new URL for the server. The gate knows those who come through it by the label.
func (p *Proxy) Door(label string) (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	context.AfterFunc(p.life, func() { listener.Close() })
	p.relaying.Go(func() {
		for {
			peer, err := listener.Accept()
			if err != nil {
				return
			}
			p.relaying.Go(func() { p.relay(label, peer) })
		}
	})
	return "nats://" + listener.Addr().String(), nil
}

func (p *Proxy) relay(label string, peer net.Conn) {
	defer peer.Close()
	p.mu.Lock()
	address, process := p.address, p.server
	p.mu.Unlock()
	if process == nil || process.Ended() {
		return
	}
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	ctx, hangUp := context.WithCancel(p.life)
	defer hangUp()
	context.AfterFunc(ctx, func() {
		peer.Close()
		server.Close()
	})
	p.relaying.Go(func() {
		defer hangUp()
		p.pump(label, server, peer)
	})
	p.pump(label, peer, server)
}

// pump copies one direction until it fails. A connection takes each write whole, so the gate may write to it too.
func (p *Proxy) pump(label string, from, to net.Conn) {
	for reader := bufio.NewReader(from); ; {
		f, err := readFrame(reader)
		if err != nil {
			return
		}
		switch message := f.message().(type) {
		case *messages.Request:
			p.Gate.noteRequest(message, label, f.verb == "PUB")
		case *messages.Cancel:
			p.Gate.noteCancel(message)
		case *messages.Reply:
			if f.verb == "PUB" {
				p.Gate.take(answer{job: message.Job, round: message.Round, worker: label, frame: f.bytes, to: to})
				continue
			}
		}
		if _, err := to.Write(f.bytes); err != nil {
			return
		}
	}
}

// frame is one operation of the NATS protocol: a line, and after some verbs a payload whose size ends the line.
type frame struct {
	verb                    string
	bytes, subject, payload []byte
}

func readFrame(reader *bufio.Reader) (frame, error) {
	line, err := reader.ReadBytes('\n')
	words := bytes.Fields(line)
	if err != nil || len(words) < 3 {
		return frame{bytes: line}, err
	}
	f := frame{verb: string(words[0]), bytes: line, subject: words[1]}
	if f.verb != "PUB" && f.verb != "HPUB" && f.verb != "MSG" && f.verb != "HMSG" {
		return f, nil
	}
	size, err := strconv.Atoi(string(words[len(words)-1]))
	if err != nil {
		return f, fmt.Errorf("malformed operation %q", line)
	}
	f.bytes = slices.Concat(line, make([]byte, size+len("\r\n")))
	f.payload = f.bytes[len(line):][:size]
	_, err = io.ReadFull(reader, f.bytes[len(line):])
	return f, err
}

// message returns what a frame carries between a master and a worker, or nil.
func (f frame) message() messages.Message {
	if !bytes.HasPrefix(f.subject, []byte(messages.InboxSubject(""))) {
		return nil
	}
	_, message, _ := messages.Decode(f.payload)
	return message
}
