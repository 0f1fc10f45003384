package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/sunder-opt/sunder/internal/bench/gauge"
)

func main() {
	program := flag.String("sunder", "bin/sunder", "the program to measure")
	instances := flag.String("instances", "../shared/instances", "the folder that holds smps, uflp and snip")
	only := flag.String("only", "", "rows to measure, by any part of their names, separated by commas:\n"+
		strings.Join(names(measures()), "\n"))
	flag.Parse()
	if err := run(*program, *instances, *only); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(program, instances, only string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	chosen, err := choose(measures(), only)
	if err != nil {
		return err
	}
	if _, err := os.Stat(instances); err != nil {
		return fmt.Errorf("the benchmark files are missing; name their folder with -instances: %w", err)
	}
	scratch, err := os.MkdirTemp("", "sunder-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	r := &runner{program: program, instances: instances, scratch: scratch, done: map[string]timing{}}

	fmt.Printf("Hardware: %s. One thread unless a row says otherwise.\n\n", gauge.Hardware())
	fmt.Print("| Measure | Measured | Target | Verdict |\n|---|---|---|---|\n")
	failures := 0
	for _, m := range chosen {
		found, err := m.take(ctx, r)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			found = finding{strings.Join(strings.Fields(err.Error()), " "), "**failed**"}
			failures++
		}
		fmt.Printf("| %s | %s | %s | %s |\n", m.title, found.text, m.target, found.verdict)
	}
	if failures > 0 {
		return fmt.Errorf("%d of %d rows failed", failures, len(chosen))
	}
	return nil
}

// choose keeps the measures whose names contain one of the comma-separated words.
func choose(all []measure, only string) ([]measure, error) {
	words := strings.Split(only, ",")
	for _, word := range words {
		if !slices.ContainsFunc(all, func(m measure) bool { return strings.Contains(m.name, word) }) {
			return nil, fmt.Errorf("no row is named %q; the rows are %s", word, strings.Join(names(all), ", "))
		}
	}
	return slices.DeleteFunc(all, func(m measure) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return strings.Contains(m.name, word) })
	}), nil
}

func names(measures []measure) []string {
	var list []string
	for _, m := range measures {
		list = append(list, m.name)
	}
	return list
}
