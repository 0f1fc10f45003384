package embedded

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/sunder-opt/sunder/internal/secure"
)

const (
	checkInterval = 500 * time.Millisecond
	// handshakeSeconds allows for hundreds of workers that connect at once.
	handshakeSeconds = 30
	// noLimit leaves the limit to the disk. The server's default is a share of what is free when it starts.
	noLimit = 1 << 60
)

// Options configure a server.
type Options struct {
	Folder  string
	Address *net.TCPAddr // port 0 picks a free one
	Token   string       // empty lets everyone in
	TLS     *tls.Config  // may be nil
	Log     *slog.Logger
}

// Server is a NATS server that outlives a failure of its disk.
type Server struct {
	options Options
	lock    *os.File
	port    int
	running atomic.Pointer[server.Server]
	// unwritable says that a write has failed, and that the disk does not work yet.
	unwritable atomic.Bool
	closing    chan struct{}
	watching   sync.WaitGroup
}

// Start locks the folder, recovers what it holds, and listens.
func Start(options Options) (*Server, error) {
	lock, err := lockFolder(options.Folder)
	if err != nil {
		return nil, err
	}
	s := &Server{options: options, lock: lock, port: options.Address.Port, closing: make(chan struct{})}
	if err := s.launch(); err != nil {
		_ = lock.Close()
		return nil, err
	}
	s.port = s.running.Load().Addr().(*net.TCPAddr).Port
	s.watching.Go(s.watch)
	return s, nil
}

// Port is the one that the server listens on.
func (s *Server) Port() int { return s.port }

// InProcessConn connects without a socket.
func (s *Server) InProcessConn() (net.Conn, error) { return s.running.Load().InProcessConn() }

// Close stops the server and frees the lock.
func (s *Server) Close() {
	close(s.closing)
	s.watching.Wait()
	stop(s.running.Load())
	_ = s.lock.Close()
}

func stop(running *server.Server) {
	running.Shutdown()
	running.WaitForShutdown()
}

func (s *Server) launch() error {
	options := &server.Options{
		Host: "0.0.0.0", Port: cmp.Or(s.port, server.RANDOM_PORT), NoSigs: true,
		AuthTimeout: handshakeSeconds, TLSConfig: s.options.TLS, TLSTimeout: handshakeSeconds,
		JetStream: true, StoreDir: s.options.Folder, SyncAlways: true, JetStreamMaxStore: noLimit,
	}
	if address := s.options.Address; address.IP != nil {
		options.Host = (&net.IPAddr{IP: address.IP, Zone: address.Zone}).String()
	}
	if s.options.Token != "" {
		options.CustomClientAuthentication = token(s.options.Token)
	}
	running, err := server.NewServer(options)
	if err != nil {
		return fmt.Errorf("starting the NATS server: %w", err)
	}
	log := &logger{log: s.options.Log.With("source", "nats")}
	running.SetLogger(log, false, false)
	running.Start() // returns once it listens, or has failed to
	if running.Addr() == nil || !running.JetStreamEnabled() {
		stop(running)
		return errors.New("the NATS server cannot start: " + log.lastFatal())
	}
	s.running.Store(running)
	return nil
}

// watch restarts the server after a write has failed, once the disk works again. The server would refuse writes for
// good, and the master holds the results that it could not store.
func (s *Server) watch() {
	for wait := checkInterval; ; {
		select {
		case <-s.closing:
			return
		case <-time.After(wait):
		}
		running := s.running.Load()
		sound := running.Running() && running.JetStreamEnabled() && running.Healthz(nil).Error == ""
		if s.unwritable.Store(!sound && !s.writable()); sound || s.unwritable.Load() {
			wait = checkInterval
			continue
		}
		wait = min(2*wait, time.Minute) // a fault that no restart mends must not keep the clients out
		s.options.Log.Warn("restarting the embedded NATS server after a failure of its disk")
		stop(running)
		if err := s.launch(); err != nil {
			s.options.Log.Error("the restart failed", "error", err)
		}
	}
}

// token lets in the clients that present it.
type token string

func (t token) Check(client server.ClientAuthentication) bool {
	return secure.Equal(client.GetOpts().Token, string(t))
}
