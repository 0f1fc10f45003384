// Package cli is the sunder command: its subcommands and flags, local and for a master, the progress table, the printed
// results, and the exit codes. Results go to standard output; progress, warnings and errors go to standard error.
package cli
