// Package convexify is the sequential convexification of GBDBAB, section 5 of Li and Grossmann's paper. It bounds one
// scenario's cost from below by the hull relaxation of a regular form, within a box of first stages, and applies basic
// steps where the relaxation's solution asks for them.
package convexify
