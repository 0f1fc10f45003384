// Package modelfile owns Sunder's own YAML format, version 1. It writes a problem with a parameter for each random
// number, and every scenario listed.
package modelfile
