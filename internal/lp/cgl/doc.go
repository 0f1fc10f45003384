// Package cgl owns the general-purpose cuts of a mixed-integer program: Gomory mixed-integer, mixed-integer rounding
// and knapsack cover cuts, found by COIN-OR's Cgl and made numerically safe here.
package cgl
