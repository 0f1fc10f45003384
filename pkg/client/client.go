package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sunder-opt/sunder/internal/secure"
)

// Options say where the master is, and how to prove oneself to it. Nothing is taken from the environment.
type Options struct {
	// URL is the master's NATS server, or several of one cluster with commas. Empty is nats://127.0.0.1:4222.
	URL string
	// Token is the secret. TokenFile holds it, and takes precedence.
	Token, TokenFile string
	// Credentials is a NATS credentials file, used in place of a token.
	Credentials string
	// CA is a PEM file of the authorities to trust in place of the system's. Cert and Key are the client's own
	// certificate, for a server that asks for one. Setting any of them insists on TLS.
	CA, Cert, Key string
}

// Client is a connection to a master, which it restores by itself. It is safe for concurrent use.
type Client struct {
	conn *nats.Conn
	url  string // without secrets
	// answered is whether a master has ever answered, so that its absence is likely a restart.
	answered atomic.Bool
}

// Connect joins a master's server. The context bounds only the connecting.
func Connect(ctx context.Context, options Options) (*Client, error) {
	url := cmp.Or(options.URL, nats.DefaultURL)
	if err := secure.CheckURL(url); err != nil {
		return nil, err
	}
	settings, err := secure.Settings{
		Token: options.Token, TokenFile: options.TokenFile, Credentials: options.Credentials,
		CA: options.CA, Cert: options.Cert, Key: options.Key,
	}.NATSOptions()
	if err != nil {
		return nil, err
	}
	c := &Client{url: secure.Redact(url)}
	c.conn, err = secure.Dial(ctx, url, append(settings,
		nats.Name("sunder-client"), nats.Timeout(10*time.Second), nats.PingInterval(10*time.Second),
		nats.MaxReconnects(-1), nats.ReconnectWait(200*time.Millisecond), nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))...) // the default prints
	if err != nil {
		return nil, cmp.Or(ctx.Err(), c.explain(err))
	}
	return c, nil
}

// Close ends the connection, and the calls in progress. Jobs go on.
func (c *Client) Close() { c.conn.Close() }

// explain says why the server is out of reach.
func (c *Client) explain(err error) error {
	switch {
	case secure.Refused(err):
		return fmt.Errorf("%w by %s; give the master's token or credentials", ErrUnauthorized, c.url)
	case errors.Is(err, nats.ErrNoServers):
		return fmt.Errorf("%w at %s: nothing listens there; is sunder-master running?", ErrNoMaster, c.url)
	default:
		return fmt.Errorf("%w at %s: %w", ErrNoMaster, c.url, err)
	}
}
