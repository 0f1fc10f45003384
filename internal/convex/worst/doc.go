// Package worst finds the index at which a semi-infinite constraint is violated most: the global maximum of a formula
// over a convex set of indices, with a bound that proves it. It holds no native solver, and what it shares between
// searches never changes.
package worst
