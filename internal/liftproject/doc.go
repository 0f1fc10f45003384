// Package liftproject convexifies a scenario's program by parametric lift-and-project cuts: Algorithm 2 of the paper on
// distributionally robust disjunctive programs. The cuts are in both stages' columns and hold for every first stage, so
// they stay in the scenario's LP, and its Benders cuts grow tighter from one call to the next.
//
// The integer columns are convexified in their order, as by Balas, Ceria and Cornuéjols: the cut for a column is derived
// only from the program's rows and the cuts for earlier columns. At a binary first stage that ends after finitely many
// cuts if the recourse is linear and mixed-binary. General integers are split at their floor, which has no such
// guarantee, and in floating point any sequence can stall; the caller then has to branch.
package liftproject
