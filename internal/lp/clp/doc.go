// Package clp owns the default back end: Clp for LPs, through a shim that keeps its factorization between solves, and
// Cbc for MIPs.
//
// Its answers are unverified, and it expects uncrossed bounds and a matrix with an entry. Package checked sees to both.
package clp
