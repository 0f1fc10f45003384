package secure

import (
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go"
)

// Dial is [nats.Connect] under a context, with errors that never quote a secret in the URL.
func Dial(ctx context.Context, url string, options ...nats.Option) (*nats.Conn, error) {
	if err := errors.Join(ctx.Err(), CheckURL(url)); err != nil {
		return nil, err
	}
	var conn *nats.Conn
	outcome := make(chan error)
	go func() { // ends within the connection's own timeout
		var err error
		conn, err = nats.Connect(url, options...)
		select {
		case outcome <- err:
		case <-ctx.Done():
			conn.Close()
		}
	}()
	select {
	case err := <-outcome:
		return conn, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Refused reports whether an error is a NATS server's refusal of the secret.
func Refused(err error) bool {
	for _, refusal := range []error{
		nats.ErrAuthorization, nats.ErrAuthExpired, nats.ErrAuthRevoked, nats.ErrAccountAuthExpired,
	} {
		// While connecting, the NATS client passes on the server's words without their sentinel.
		if err != nil && strings.Contains(strings.ToLower(err.Error()), refusal.Error()) {
			return true
		}
	}
	return false
}
