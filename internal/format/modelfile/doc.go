// Package modelfile owns Sunder's own format, version 1. It reads YAML and JSON with the CSV tables that they name, and
// expands sets and indices into a problem whose scenarios are differences from a core. The linear part of a formula
// goes to the rows and costs, and the rest to a function, whose convexity is checked when it is solved. It writes
// YAML, with a parameter for each random number and every scenario listed.
package modelfile
