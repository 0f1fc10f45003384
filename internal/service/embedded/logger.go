package embedded

import (
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"
)

// logger passes the server's log on to the master's. Traces are dropped, because they hold secrets.
type logger struct {
	log   *slog.Logger
	fatal atomic.Pointer[string]
}

func (l *logger) Noticef(format string, arguments ...any) { l.log.Debug(say(format, arguments)) }
func (l *logger) Warnf(format string, arguments ...any)   { l.log.Warn(say(format, arguments)) }
func (l *logger) Errorf(format string, arguments ...any)  { l.log.Warn(say(format, arguments)) }
func (*logger) Debugf(string, ...any)                     {}
func (*logger) Tracef(string, ...any)                     {}

// Fatalf only remembers: whoever started the server reports its failure.
func (l *logger) Fatalf(format string, arguments ...any) {
	message := say(format, arguments)
	l.fatal.Store(&message)
}

func (l *logger) lastFatal() string {
	if message := l.fatal.Load(); message != nil {
		return *message
	}
	return "it gave no cause"
}

// say cuts off the bytes that the server quotes from a client it cannot parse, since they may hold a token.
func say(format string, arguments []any) string {
	message, _, _ := strings.Cut(fmt.Sprintf(format, arguments...), "proto='")
	return message
}
