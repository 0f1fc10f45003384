package worker

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sunder-opt/sunder/internal/fanout"
	"github.com/sunder-opt/sunder/pkg/messages"
)

// The environment of a worker process.
const (
	URLVariable     = "SUNDER_NATS"
	TokenVariable   = "SUNDER_TOKEN"
	ThreadsVariable = "SUNDER_THREADS"
	// ChildVariable is set by a master that starts the worker as its child, to the name that the worker is to take.
	// Such a worker logs nothing, and exits when its standard input closes.
	ChildVariable = "SUNDER_CHILD"
)

// Command is the sunder-worker program.
type Command struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Open           Opener // as in [Options]
}

// settings is what the flags and the environment come to.
type settings struct {
	url, tokenFile, token, child string
	threads                      int
}

// Run runs a worker until it is told to stop, and returns the exit code. The process is to exit then, since a solve
// may still be running.
func (c Command) Run(args []string) int {
	var s settings
	code := 2
	command := &cobra.Command{
		Use:   "sunder-worker --nats URL",
		Short: "Join a Sunder master, take shards of its problems and solve them",
		Long: "sunder-worker joins a Sunder master, takes shards of its problems and solves them.\n" +
			"It reconnects on its own. On SIGTERM or Ctrl-C it finishes the round in hand and exits.",
		Version: version(), Args: cobra.NoArgs, SilenceErrors: true, SilenceUsage: true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
		RunE: func(command *cobra.Command, _ []string) error {
			if err := s.complete(command.Flags().Changed("threads")); err != nil {
				return err
			}
			code = 1
			return c.serve(&s)
		},
	}
	flags := command.Flags()
	flags.StringVar(&s.url, "nats", "", "`URL` of the NATS server (or "+URLVariable+")")
	flags.StringVar(&s.tokenFile, "token-file", "", "`FILE` that holds the secret (or the secret in "+TokenVariable+")")
	flags.IntVar(&s.threads, "threads", 0, "solve on `N` threads (or "+ThreadsVariable+"; default: one per processor)")
	command.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	command.SetOut(c.Stdout)
	command.SetErr(c.Stderr)
	err := command.Execute()
	if err == nil {
		return 0
	}
	_, _ = fmt.Fprintln(c.Stderr, "sunder-worker:", err)
	if code == 2 {
		_, _ = fmt.Fprintln(c.Stderr, "Run 'sunder-worker --help' for usage.")
	}
	return code
}

// complete fills in from the environment what the flags left open, and checks the outcome.
func (s *settings) complete(threadsGiven bool) error {
	s.url, s.child = cmp.Or(s.url, os.Getenv(URLVariable)), os.Getenv(ChildVariable)
	if s.url == "" {
		return errors.New("no server to join: give --nats URL, or set " + URLVariable)
	}
	if text := os.Getenv(ThreadsVariable); text != "" && !threadsGiven {
		var err error
		if s.threads, err = strconv.Atoi(text); err != nil {
			return fmt.Errorf("%s is %q, which is not a whole number", ThreadsVariable, text)
		}
	}
	if s.threads < 0 {
		return fmt.Errorf("cannot run on %d threads: give a positive number, or 0 for one per processor", s.threads)
	}
	if err := checkServers(s.url); err != nil {
		return err
	}
	return s.readToken()
}

func (s *settings) readToken() error {
	if s.tokenFile == "" {
		s.token = os.Getenv(TokenVariable)
		return nil
	}
	content, err := os.ReadFile(s.tokenFile)
	if err != nil {
		return fmt.Errorf("--token-file: %w", err)
	}
	if s.token = strings.TrimSpace(string(content)); s.token == "" {
		return fmt.Errorf("--token-file: %s is empty", s.tokenFile)
	}
	return nil
}

func version() string {
	release := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok {
		release = cmp.Or(info.Main.Version, release)
	}
	return fmt.Sprintf("%s, protocol %d, shard format %s", release, messages.Version, fanout.PackFormat())
}
