// Package outer solves a flat program on the LP back end. Curves are approximated from outside by cuts, so every bound
// is an LP bound and valid at any stage; integers are enforced by a branch-and-cut search that keeps its LP warm from
// one call to the next.
package outer
