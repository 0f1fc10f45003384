// Package robust solves adjustable robust problems, min over x of the first stage's cost plus the greatest second-stage
// cost in an uncertainty set, by the two algorithms of Lefebvre, Malaguti and Monaci, "Exact approaches for convex
// adjustable robust optimization" (2023). Package adversary is their separation problem.
package robust
