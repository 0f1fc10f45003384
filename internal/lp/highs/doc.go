// Package highs owns the second back end: HiGHS, loaded at run time, so that building Sunder does not need it.
//
// Its answers are unverified, and it expects uncrossed bounds and a matrix with an entry. Package checked sees to both.
package highs
