package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/pkg/client"
)

// listing is a command that prints a table of what a master has.
type listing[T any] struct {
	connection connection
	output     output
	fetch      func(*client.Client, context.Context) ([]T, error)
	heading    string
	row        func(T) []string
	empty      string // stands in for a table without rows
}

func jobsCommand() *cobra.Command {
	l := listing[client.Job]{
		fetch: (*client.Client).Jobs, row: jobRow, empty: "there are no jobs",
		heading: "ID NAME STATE SUBMITTED TIME OBJECTIVE GAP NOTE",
	}
	return l.command("jobs", "List a master's jobs")
}

func workersCommand() *cobra.Command {
	l := listing[client.Worker]{
		fetch: (*client.Client).Workers, row: workerRow, empty: "there are no workers; start one with sunder-worker",
		heading: "NAME HOST PID THREADS",
	}
	return l.command("workers", "List a master's workers")
}

func (l *listing[T]) command(name, short string) *cobra.Command {
	cmd := &cobra.Command{
		Use: name, Short: short, Long: short + ".", Example: "  sunder " + name + " --json", Args: operands(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return l.connection.with(cmd, func(ctx context.Context, master *client.Client) error {
				items, err := l.fetch(master, ctx)
				if err != nil {
					return err
				}
				return l.print(cmd.OutOrStdout(), cmd.ErrOrStderr(), items)
			})
		},
	}
	cmd.Flags().BoolVar(&l.output.json, "json", false, "print the list as JSON")
	l.connection.bind(cmd)
	return cmd
}

func (l *listing[T]) print(stdout, stderr io.Writer, items []T) error {
	if len(items) == 0 {
		if !l.output.json {
			fmt.Fprintln(stderr, l.empty)
		}
		return l.output.deliver(stdout, []T{}, "")
	}
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, strings.ReplaceAll(l.heading, " ", "\t"))
	for _, item := range items {
		cells := l.row(item)
		for k, cell := range cells {
			cells[k] = cmp.Or(printable(cell), "-")
		}
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	return l.output.deliver(stdout, items, text.String())
}

func jobRow(job client.Job) []string {
	state, elapsed := cmp.Or(job.Progress, &sunder.Progress{}), ""
	if job.Progress != nil {
		elapsed = clock(seconds(state.Seconds))
	}
	return []string{
		job.ID, job.Name, string(job.State), job.Submitted.Local().Format(time.DateTime), elapsed,
		known(state.Incumbent, cell), known(state.Gap, percent), cmp.Or(string(job.Status), job.Message),
	}
}

func workerRow(w client.Worker) []string {
	return []string{w.Name, w.Host, strconv.Itoa(w.PID), strconv.Itoa(w.Threads)}
}
