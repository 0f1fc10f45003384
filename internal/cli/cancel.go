package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/sunder-opt/sunder/pkg/client"
)

// changing is a command that does one thing to each of several jobs.
type changing struct {
	connection connection
	output     output
}

// change is what became of a job.
type change struct {
	ID    string `json:"id"`
	State string `json:"state"`
}

func (c *changing) bind(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&c.output.json, "json", false, "print what became of each job as JSON")
	c.connection.bind(cmd)
}

func cancelCommand() *cobra.Command {
	var c changing
	cmd := &cobra.Command{
		Use:   "cancel ID...",
		Short: "End jobs, keeping their best results so far",
		Long: "End each job, and print the state that it ended in. 'sunder result' then gives\n" +
			"its best result so far. A job that has ended already stays as it is.",
		Example: "  sunder cancel $id",
		RunE: func(cmd *cobra.Command, ids []string) error {
			if len(ids) == 0 {
				return misuse(cmd, "ID is missing")
			}
			return c.connection.with(cmd, func(ctx context.Context, master *client.Client) error {
				return c.cancel(ctx, cmd, master, ids)
			})
		},
	}
	c.bind(cmd)
	return cmd
}

// cancel tells all jobs at once, or each that ends would let a queued one start.
func (c *changing) cancel(ctx context.Context, cmd *cobra.Command, master *client.Client, ids []string) error {
	refusals := make([]error, len(ids))
	var callers sync.WaitGroup
	for k, id := range ids {
		callers.Go(func() { refusals[k] = master.Cancel(ctx, id) })
	}
	callers.Wait()
	return c.each(cmd, ids, func(k int) (string, error) {
		if refusals[k] != nil {
			return "", refusals[k]
		}
		job, err := master.Job(ctx, ids[k])
		return string(job.State), err
	})
}

func removeCommand() *cobra.Command {
	var (
		c        changing
		finished bool
	)
	cmd := &cobra.Command{
		Use:     "remove ID... | --finished",
		Short:   "Remove jobs that have ended, with their results",
		Long:    "Remove jobs that have ended from the master, with their problems and results.",
		Example: "  sunder remove $id\n  sunder remove --finished",
		RunE: func(cmd *cobra.Command, ids []string) error {
			if finished == (len(ids) > 0) {
				return misuse(cmd, "give either ids or --finished")
			}
			return c.connection.with(cmd, func(ctx context.Context, master *client.Client) error {
				return c.remove(ctx, cmd, master, ids)
			})
		},
	}
	cmd.Flags().BoolVar(&finished, "finished", false, "every job that is done, failed or cancelled, whoever sent it")
	c.bind(cmd)
	return cmd
}

// remove takes no ids to mean all jobs that have ended.
func (c *changing) remove(ctx context.Context, cmd *cobra.Command, master *client.Client, ids []string) error {
	all := len(ids) == 0
	if all {
		jobs, err := master.Jobs(ctx)
		if err != nil {
			return err
		}
		for _, job := range jobs {
			if job.State.Ended() {
				ids = append(ids, job.ID)
			}
		}
	}
	return c.each(cmd, ids, func(k int) (string, error) {
		err := master.Remove(ctx, ids[k])
		if all && errors.Is(err, client.ErrUnknownJob) { // someone else was quicker
			err = nil
		}
		return "removed", err
	})
}

// each prints the state that a step leaves each job in, and goes on past those that it fails for.
func (c *changing) each(cmd *cobra.Command, ids []string, step func(k int) (state string, err error)) error {
	changes, failed := []change{}, failures{stderr: cmd.ErrOrStderr()}
	var text strings.Builder
	for k, id := range ids {
		state, err := step(k)
		if failed.add(aboutJob(err, id)); isCutOff(err) {
			break
		}
		if err == nil {
			changes = append(changes, change{id, state})
			fmt.Fprintln(&text, printable(id), printable(state))
		}
	}
	if len(changes) > 0 || failed.err() == nil {
		failed.add(c.output.deliver(cmd.OutOrStdout(), changes, text.String()))
	}
	return failed.err()
}
