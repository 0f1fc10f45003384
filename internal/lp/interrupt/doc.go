// Package interrupt owns the way a context's end reaches native code: as a word in memory that a pivot loop can poll,
// and as a bounded wait for the phases that poll nothing.
package interrupt
