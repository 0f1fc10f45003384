package worker

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	reconnectWait = 250 * time.Millisecond
	dialTimeout   = 10 * time.Second
	// pingInterval is how soon, times three, a connection that went silent is replaced.
	pingInterval = 5 * time.Second
	// reminderInterval is how often a worker without a connection says so again.
	reminderInterval = time.Minute
)

// contact follows a connection through the callbacks of NATS, which never overlap.
type contact struct {
	log    *slog.Logger
	failed chan error // gets the reason once waiting is pointless

	servers  int // in the URL
	distrust int // TLS failures
	joined   bool
	warnedAt time.Time
}

// connect returns a connection that retries for ever, and a channel for the failures that no retry can mend.
func connect(s *settings, name string, log *slog.Logger) (*nats.Conn, <-chan error, error) {
	c := &contact{log: log, failed: make(chan error, 1), servers: strings.Count(s.url, ",") + 1}
	conn, err := nats.Connect(s.url, append(s.identity,
		nats.Name(name), nats.Timeout(dialTimeout), nats.PingInterval(pingInterval),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectWait(reconnectWait),
		nats.ConnectHandler(c.connected), nats.ReconnectHandler(c.connected),
		nats.DisconnectErrHandler(c.disconnected), nats.ReconnectErrHandler(c.disconnected),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn("NATS", "error", redacted(err))
		}),
		nats.ClosedHandler(func(conn *nats.Conn) { c.fail(rejection(conn.LastError())) }),
	)...)
	if err != nil {
		return nil, nil, rejection(err)
	}
	return conn, c.failed, nil
}

func (c *contact) connected(conn *nats.Conn) {
	c.joined, c.warnedAt = true, time.Time{}
	c.log.Info("connected", "server", conn.ConnectedAddr())
}

// disconnected gives up on TLS only if it never worked: later it may be a certificate that is being renewed.
func (c *contact) disconnected(_ *nats.Conn, err error) {
	if err == nil || isWrongSecret(err) { // NATS closes the connection at the second rejection
		return
	}
	if !c.joined && isDistrust(err) {
		// One server of several may be at fault, and the others get their turn.
		if c.distrust++; c.distrust > c.servers {
			c.fail(fmt.Errorf("cannot agree on TLS with the server: %w; check --tls-ca, --tls-cert and --tls-key", err))
		}
	}
	if time.Since(c.warnedAt) < reminderInterval {
		c.log.Debug("still no connection", "error", redacted(err))
		return
	}
	c.warnedAt = time.Now()
	c.log.Warn("no connection to the server; trying until there is", "error", redacted(err))
}

func (c *contact) fail(err error) {
	select {
	case c.failed <- err:
	default:
	}
}

func rejection(err error) error {
	switch {
	case err == nil:
		return errors.New("the server closed the connection")
	case isWrongSecret(err):
		return fmt.Errorf("the server rejected the secret: give the right one with --token-file, %s or --credentials",
			TokenVariable)
	default:
		return fmt.Errorf("cannot stay connected to the server: %w", err)
	}
}

func isWrongSecret(err error) bool {
	return errors.Is(err, nats.ErrAuthorization) ||
		strings.Contains(strings.ToLower(err.Error()), nats.AUTHORIZATION_ERR)
}

// isDistrust reports whether either side turned down the other's certificate, or the server has no TLS to offer.
func isDistrust(err error) bool {
	_, unverified := errors.AsType[*tls.CertificateVerificationError](err)
	alert, isNetwork := errors.AsType[*net.OpError](err)
	return unverified || errors.Is(err, nats.ErrSecureConnWanted) || isNetwork && alert.Op == "remote error"
}
