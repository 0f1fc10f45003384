// Command sunder-worker joins a Sunder master, takes shards of its problems and solves them.
package main

import (
	"os"

	"github.com/sunder-opt/sunder/internal/worker"
)

func main() {
	os.Exit(worker.Command{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr}.Run(os.Args[1:]))
}
