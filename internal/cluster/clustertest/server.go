package clustertest

import (
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// Server is a NATS server on a loopback port, which lasts as long as the test.
type Server struct {
	t       testing.TB
	options server.Options
	running *server.Server
}

// StartServer starts a server. The token may be empty, and a payload limit of 0 is the usual one.
func StartServer(t testing.TB, token string, maxPayload int32) *Server {
	t.Helper()
	s := &Server{t: t, options: server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, Authorization: token, AuthTimeout: 30, MaxPayload: maxPayload,
		NoSigs: true, NoLog: true,
	}}
	s.Start()
	t.Cleanup(s.Stop)
	return s
}

// Start brings a stopped server back on its port.
func (s *Server) Start() {
	s.t.Helper()
	var err error
	if s.running, err = server.NewServer(s.options.Clone()); err != nil {
		s.t.Fatal(err)
	}
	s.running.Start()
	address, ok := s.running.Addr().(*net.TCPAddr)
	if !ok {
		s.t.Fatal("the NATS server does not listen")
	}
	s.options.Port = address.Port
}

// Stop drops all connections, and whatever was on its way.
func (s *Server) Stop() {
	s.running.Shutdown()
	s.running.WaitForShutdown()
}

// URL returns the server's address.
func (s *Server) URL() string { return s.running.ClientURL() }

// Connect returns a connection that reconnects quickly, and lasts as long as the test.
func (s *Server) Connect() *nats.Conn {
	s.t.Helper()
	conn, err := nats.Connect(s.URL(), nats.Token(s.options.Authorization), nats.Timeout(30*time.Second),
		nats.MaxReconnects(-1), nats.ReconnectWait(10*time.Millisecond))
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(conn.Close)
	return conn
}

// Eventually waits until the condition holds, and fails the test if it does not within half a minute.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !condition(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
