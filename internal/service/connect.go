package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/internal/secure"
	"github.com/sunder-opt/sunder/internal/service/embedded"
)

// connect starts a server on the address, or with none joins the external one.
func (m *master) connect(ctx context.Context, address *net.TCPAddr) (disconnect func(), err error) {
	if address == nil {
		if err := m.join(ctx); err != nil {
			return nil, err
		}
		return m.conn.Close, nil
	}
	config, err := m.settings.secrets.ServerTLS()
	if err != nil {
		return nil, err
	}
	server, err := embedded.Start(embedded.Options{
		Folder: m.settings.data, Address: address, Token: m.token, TLS: config, Log: m.log,
	})
	if err != nil {
		return nil, err
	}
	scheme := "nats"
	if config != nil {
		scheme = "tls"
	}
	m.embedded, m.storeOptions.Room = true, server.Room
	m.natsURL = publicURL(scheme, m.settings.listen, server.Port())
	m.conn, err = nats.Connect("", append(m.connectionOptions(), nats.InProcessServer(server), nats.Token(m.token))...)
	if err != nil {
		server.Close()
		return nil, fmt.Errorf("connecting to the embedded NATS server: %w", err)
	}
	return func() {
		m.conn.Close()
		server.Close()
	}, nil
}

// join waits for a server that is not up yet.
func (m *master) join(ctx context.Context) error {
	m.natsURL = secure.Redact(m.settings.nats)
	secrets, err := m.settings.secrets.NATSOptions()
	if err != nil {
		return err
	}
	for first := true; ; first = false {
		m.conn, err = secure.Dial(ctx, m.settings.nats, append(m.connectionOptions(), secrets...)...)
		_, unreachable := errors.AsType[*net.OpError](err)
		switch {
		case err == nil || ctx.Err() != nil:
			return err
		case secure.Refused(err):
			return fmt.Errorf("the server at %s refuses the secret; check --token-file or --credentials", m.natsURL)
		case !unreachable && !errors.Is(err, nats.ErrNoServers) && !errors.Is(err, io.EOF):
			return fmt.Errorf("connecting to %s: %w", m.natsURL, err)
		case first:
			m.log.Warn("waiting for the NATS server of --nats or $SUNDER_NATS; to embed one instead, give just --data",
				"nats", m.natsURL, "error", err)
		}
		pause(ctx, retryPause)
	}
}

func (m *master) connectionOptions() []nats.Option {
	return []nats.Option{
		nats.Name("sunder-master"), nats.Timeout(10 * time.Second), nats.PingInterval(5 * time.Second),
		nats.MaxReconnects(-1), nats.ReconnectWait(100 * time.Millisecond), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectBufSize(-1), // what is sent during an outage is stale after it
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { m.log.Warn("lost the NATS server", "error", err) }),
		nats.ReconnectHandler(func(*nats.Conn) { m.log.Info("the NATS server is back") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			m.log.Warn("NATS error", "error", err)
		}),
	}
}
