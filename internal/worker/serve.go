package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/url"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/internal/cluster/link"
)

const (
	// drainLimit is within the 30 s that Slurm and Kubernetes leave between SIGTERM and SIGKILL.
	drainLimit    = 25 * time.Second
	reconnectWait = 250 * time.Millisecond
	dialTimeout   = 10 * time.Second
	// pingInterval is how soon, times three, a connection that went silent is replaced.
	pingInterval = 5 * time.Second
)

// serve runs a worker until a signal drains it, its parent is gone, or it is turned away.
func (c Command) serve(s *settings) error {
	log := slog.New(slog.NewTextHandler(c.Stderr, nil))
	if s.child != "" {
		log = slog.New(slog.DiscardHandler)
	}
	orphaned := make(chan struct{})
	if s.child != "" {
		// The parent never writes, and the system closes its end however it dies.
		go func() {
			_, _ = io.Copy(io.Discard, c.Stdin)
			close(orphaned)
		}()
	}
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, syscall.SIGTERM, os.Interrupt)
	defer signal.Stop(signals)

	name, closed := cmp.Or(s.child, link.NewName("worker")), make(chan error, 1)
	conn, err := connect(s, name, log, closed)
	if err != nil {
		return err
	}
	defer conn.Close()
	w, err := Start(conn, Options{Name: name, Threads: s.threads, Open: c.Open, Log: log})
	if err != nil {
		return err
	}
	log.Info("started", "worker", name, "threads", w.crew.Threads())
	select {
	case <-signals:
		log.Info("draining")
		drain(w, signals, orphaned)
		return nil
	case <-orphaned:
		return nil
	case err := <-closed:
		return err
	case err := <-w.Refused():
		return err
	}
}

// drain is cut short by a second signal, or by the end of the parent.
func drain(w *Worker, signals <-chan os.Signal, orphaned <-chan struct{}) {
	ctx, cancel := context.WithTimeout(context.Background(), drainLimit)
	defer cancel()
	go func() {
		select {
		case <-signals:
		case <-orphaned:
		case <-ctx.Done():
		}
		cancel()
	}()
	w.Drain(ctx)
}

// connect returns a connection that retries for ever. Only a server that rejects the worker closes it, and closed then
// gets the reason.
func connect(s *settings, name string, log *slog.Logger, closed chan<- error) (*nats.Conn, error) {
	var waiting atomic.Bool
	connected := func(conn *nats.Conn) {
		waiting.Store(false)
		log.Info("connected", "server", conn.ConnectedAddr())
	}
	disconnected := func(_ *nats.Conn, err error) {
		if err != nil && !waiting.Swap(true) {
			log.Warn("no connection to the server; trying until there is", "error", err)
		}
	}
	conn, err := nats.Connect(s.url,
		nats.Name(name), nats.Token(s.token), nats.Timeout(dialTimeout), nats.PingInterval(pingInterval),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectWait(reconnectWait),
		nats.ConnectHandler(connected), nats.ReconnectHandler(connected),
		nats.DisconnectErrHandler(disconnected), nats.ReconnectErrHandler(disconnected),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS", "error", err) }),
		nats.ClosedHandler(func(conn *nats.Conn) { closed <- rejection(conn.LastError()) }),
	)
	if err != nil {
		return nil, rejection(err)
	}
	return conn, nil
}

func rejection(err error) error {
	if err == nil {
		return errors.New("the server closed the connection")
	}
	if errors.Is(err, nats.ErrAuthorization) || strings.Contains(strings.ToLower(err.Error()), nats.AUTHORIZATION_ERR) {
		return fmt.Errorf("the server rejected the secret: give the right one with --token-file or %s", TokenVariable)
	}
	return fmt.Errorf("cannot stay connected to the server: %w", err)
}

// checkServers refuses addresses that could never be reached. It does not quote them, since they may hold a secret.
func checkServers(list string) error {
	for server := range strings.SplitSeq(list, ",") {
		if server = strings.TrimSpace(server); !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		address, err := url.Parse(server)
		if err == nil && address.Hostname() != "" {
			switch address.Scheme {
			case "nats", "tls", "ws", "wss":
				continue
			}
		}
		return errors.New("the server's URL is malformed: write it as nats://HOST:PORT")
	}
	return nil
}
