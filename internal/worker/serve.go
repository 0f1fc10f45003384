package worker

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/sunder-opt/sunder/internal/cluster/link"
	"github.com/sunder-opt/sunder/internal/secure"
)

// drainLimit is within the 30 s that Slurm and Kubernetes leave between SIGTERM and SIGKILL.
const drainLimit = 25 * time.Second

// serve runs a worker until a signal drains it, its parent is gone, or it is turned away.
func (c Command) serve(s *settings, log *slog.Logger) error {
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

	if s.exposed {
		log.Warn("any user can list this process's --nats and the secret in it; use --token-file or " + TokenVariable)
	}
	name := cmp.Or(s.child, link.NewName("worker"))
	conn, failed, err := connect(s, name, log)
	if err != nil {
		return err
	}
	defer conn.Close()
	w, err := Start(conn, Options{Name: name, Threads: s.threads, Open: c.Open, Log: log})
	if err != nil {
		return err
	}
	log.Info("started", "worker", name, "threads", w.crew.Threads(), "nats", secure.Redact(s.url))
	stopTouching := healthFile(s.healthFile).keep(conn.IsConnected, log)
	defer stopTouching()
	select {
	case <-signals:
		log.Info("draining")
		drain(w, signals, orphaned)
		return nil
	case <-orphaned:
		return nil
	case err := <-failed:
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
