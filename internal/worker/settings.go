package worker

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/pflag"

	"github.com/sunder-opt/sunder/internal/envflag"
	"github.com/sunder-opt/sunder/internal/secure"
)

// The variables that stand for no flag.
const (
	// TokenVariable holds the secret, which has no flag because any user can list a process's arguments.
	TokenVariable = secure.TokenVariable
	// ChildVariable is set by a master that starts the worker as its child, to the name that the worker is to take.
	// Such a worker logs nothing, takes no flag from the environment, and exits when its standard input closes.
	ChildVariable = "SUNDER_CHILD"
)

// mostThreads is beyond any machine: a greater number is a slip of the hand.
const mostThreads = 4096

// settings is what the flags and the environment come to.
type settings struct {
	url, child, healthFile string
	security               secure.Settings
	threads                int
	probe                  bool
	logLevel               logLevel
	logFormat              logFormat

	exposed  bool          // the command line shows a secret
	identity []nats.Option // from security, once checked
}

func (s *settings) bind(flags *pflag.FlagSet) {
	s.logFormat = "text"
	flags.SortFlags = false
	flags.StringVar(&s.url, "nats", "", "`URL` of the NATS server, or several with commas between")
	flags.IntVar(&s.threads, "threads", 0, "solve on `N` threads (default: one per processor)")
	flags.StringVar(&s.security.TokenFile, "token-file", "", "`FILE` that holds the secret")
	flags.StringVar(&s.security.Credentials, "credentials", "", "NATS credentials `FILE`")
	flags.StringVar(&s.security.CA, "tls-ca", "", "`FILE` of the authorities that vouch for the server")
	flags.StringVar(&s.security.Cert, "tls-cert", "", "`FILE` of a certificate to show to the server")
	flags.StringVar(&s.security.Key, "tls-key", "", "`FILE` of that certificate's key")
	flags.StringVar(&s.healthFile, "health-file", "", "keep touching `FILE` while connected")
	flags.BoolVar(&s.probe, "health", false, "exit with 0 if the worker of --health-file is connected, else with 1")
	flags.Var(&s.logLevel, "log-level", "debug, info, warn or error")
	flags.Var(&s.logFormat, "log-format", "text or json")
	envflag.Exempt(flags, "health")
	envflag.Describe(flags)
}

// inherit fills in from the environment what the flags left open. A child has all it needs from its parent: its
// user's variables describe some cluster, whose token file and certificates would lock it out of its parent's server.
func (s *settings) inherit(flags *pflag.FlagSet) error {
	s.security.Token, s.exposed = os.Getenv(TokenVariable), strings.Contains(s.url, "@")
	if s.child != "" {
		return nil
	}
	return envflag.Apply(flags)
}

// check refuses what could never work, before the worker settles down to wait for a server.
func (s *settings) check() (err error) {
	if s.url == "" {
		return errors.New("no server to join: give --nats URL, or set " + envflag.Name("nats"))
	}
	if s.threads < 0 || s.threads > mostThreads {
		return fmt.Errorf("cannot run on %d threads: --threads and %s take 1 to %d, or 0 for one per processor",
			s.threads, envflag.Name("threads"), mostThreads)
	}
	if err := secure.CheckURL(s.url); err != nil {
		return err
	}
	if s.identity, err = s.security.NATSOptions(); err != nil {
		return err
	}
	return healthFile(s.healthFile).create()
}

func (s *settings) logger(stderr io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: s.logLevel.Level}
	switch {
	case s.child != "":
		return slog.New(slog.DiscardHandler)
	case s.logFormat == "json":
		return slog.New(slog.NewJSONHandler(stderr, options))
	default:
		return slog.New(slog.NewTextHandler(stderr, options))
	}
}

type logLevel struct{ slog.Level }

func (l *logLevel) String() string { return strings.ToLower(l.Level.String()) }
func (*logLevel) Type() string     { return "LEVEL" }

func (l *logLevel) Set(text string) error {
	if l.UnmarshalText([]byte(text)) != nil {
		return errors.New("expected debug, info, warn or error")
	}
	return nil
}

type logFormat string

func (f *logFormat) String() string { return string(*f) }
func (*logFormat) Type() string     { return "FORMAT" }

func (f *logFormat) Set(text string) error {
	if text != "text" && text != "json" {
		return errors.New("expected text or json")
	}
	*f = logFormat(text)
	return nil
}
