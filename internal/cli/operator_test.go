package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

// identity is a key of the NATS chain of trust: an operator's, an account's or a user's.
type identity struct {
	nkeys.KeyPair
	public string
}

func newIdentity(t *testing.T, kind nkeys.PrefixByte) identity {
	t.Helper()
	pair, err := nkeys.CreatePair(kind)
	must(t, err)
	public, err := pair.PublicKey()
	must(t, err)
	return identity{pair, public}
}

// startStrictServer starts a NATS server that asks for credentials, and for its own certificate from each client.
func startStrictServer(t *testing.T, certificate, key string) (url, credentials string) {
	t.Helper()
	operator, account := newIdentity(t, nkeys.PrefixByteOperator), newIdentity(t, nkeys.PrefixByteAccount)
	user, accounts := newIdentity(t, nkeys.PrefixByteUser), &server.MemAccResolver{}
	accountToken, err := jwt.NewAccountClaims(account.public).Encode(operator)
	must(t, err)
	must(t, accounts.Store(account.public, accountToken))
	userToken, err := jwt.NewUserClaims(user.public).Encode(account)
	must(t, err)
	seed, err := user.Seed()
	must(t, err)
	content, err := jwt.FormatUserConfig(userToken, seed)
	must(t, err)
	credentials = filepath.Join(t.TempDir(), "user.creds")
	must(t, os.WriteFile(credentials, content, 0o600))

	config, err := server.GenTLSConfig(&server.TLSConfigOpts{
		CertFile: certificate, KeyFile: key, CaFile: certificate, Verify: true,
	})
	must(t, err)
	running, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, NoLog: true, AuthTimeout: 30,
		TrustedKeys: []string{operator.public}, AccountResolver: accounts, TLSConfig: config, TLSTimeout: 30,
	})
	must(t, err)
	running.Start()
	t.Cleanup(running.Shutdown)
	return running.ClientURL(), credentials
}

func TestCredentialsAndAClientCertificateOpenAStrictServer(t *testing.T) {
	t.Parallel()
	certificate, key := selfSigned(t)
	url, credentials := startStrictServer(t, certificate, key)
	s := &site{t: t, dir: t.TempDir(), environment: []string{
		"SUNDER_NATS=" + url, "SUNDER_CREDENTIALS=" + credentials,
		"SUNDER_TLS_CA=" + certificate, "SUNDER_TLS_CERT=" + certificate, "SUNDER_TLS_KEY=" + key,
	}}
	s.start("sunder-worker").says("msg=connected")
	s.start("sunder-worker", "--credentials=").exits(exitFailure, "rejected the secret")
	s.start("sunder-worker", "--tls-cert=", "--tls-key=").exits(exitFailure, "cannot agree on TLS")
	s.start("sunder", "jobs").exits(exitFailure, "the NATS server is up")
	s.start("sunder", "jobs", "--credentials=").exits(exitFailure, "the secret is refused")
}
