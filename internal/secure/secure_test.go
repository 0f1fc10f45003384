package secure_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/internal/secure"
)

func TestRedactLeavesNoSecretInAnyURL(t *testing.T) {
	for url, want := range map[string]string{
		"nats://host:4222":                   "nats://host:4222",
		"nats://secret@host":                 "nats://host",
		"user:secret@host:1":                 "host:1",
		"tls://u:secret@a:1, tls://secret@b": "tls://a:1, tls://b",
		"nats://u:sec@ret@host":              "nats://host",
		"nats://u:sec/ret@host":              "nats://host",
		"nats://u:sec,ret@host":              "nats://host",
		"nats://sec,ret@host":                "nats://host",
		"nats://u:secret%zz@host":            "nats://host",
		"secret://secret@host":               "host",
		"nats://a:1,nats://u:secret@b:2":     "nats://a:1,nats://b:2",
		"nats://u:secret@a:1,nats://[broken": "nats://a:1,nats://[broken",
	} {
		if got := secure.Redact(url); got != want {
			t.Errorf("%s: got %s, want %s", url, got, want)
		}
		if err := secure.CheckURL(url); err != nil && strings.Contains(err.Error(), "sec") {
			t.Errorf("%s: got %v", url, err)
		}
	}
}

func TestATokenIsCreatedOnceAndOutranksTheVariable(t *testing.T) {
	settings := secure.Settings{TokenFile: filepath.Join(t.TempDir(), "new", "token"), Token: "other"}
	var tokens [2]string
	for i := range tokens {
		err := secure.CreateToken(settings.TokenFile)
		if err == nil {
			tokens[i], err = settings.Secret()
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if len(tokens[0]) < 32 || !secure.Equal(tokens[0], tokens[1]) || secure.Equal(tokens[0], tokens[0][1:]) {
		t.Errorf("got the tokens %q", tokens)
	}
}

func TestAFileOfTheWrongKindIsRefusedWithoutBeingQuoted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte("hunter2"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, settings := range []secure.Settings{{Credentials: path}, {CA: path}, {Cert: path, Key: path}, {Key: path}} {
		if _, err := settings.NATSOptions(); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%+v: got %v", settings, err)
		}
	}
}
