// Sunder solves two-stage problems by decomposition.
package main

import (
	"os"

	"github.com/sunder-opt/sunder/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
