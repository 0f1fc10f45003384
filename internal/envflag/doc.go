// Package envflag lets the environment stand in for flags, as containers and batch scripts prefer: the flag
// --token-file has the variable SUNDER_TOKEN_FILE.
package envflag
