// Package tableau solves small mixed-integer linear programs by depth-first branch and bound on a dense simplex tableau.
// A node then costs a copy and a few pivots, which is far less than a call of a general LP solver.
//
// The tableau is never trusted: each bound and each infeasibility is proved again from its multipliers and the rows, and
// each solution is checked against the rows. Where that fails, or the program is not of its kind, it says so, and the
// caller turns to a general solver. An answer depends on the program alone, not on earlier calls.
package tableau
