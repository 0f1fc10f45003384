// Package modelfile owns Sunder's own format, version 1. It reads YAML and JSON with the CSV tables that they name, and
// expands sets and indices into a linear problem whose scenarios are differences from a core. It writes YAML, with a
// parameter for each random number and every scenario listed.
package modelfile
