// Package cglp owns disjunctive Benders cuts: inequalities for the convex hull of the two sides of a split, found
// through any ordinary Benders oracle. The method is that of Fang, Sin and Byeon, "Disjunctive Benders Decomposition",
// whose routine and remark numbers the comments use.
//
// A [Separator] projects a point onto that hull with a linear program, the DCGLP, and learns the blocks' costs by
// asking its oracle about the two points that the projection is a mean of. Rows are written over the joint space:
// the first stage's columns x, then one cost variable t for each block.
package cglp
