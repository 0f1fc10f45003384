package cglp

// These steer the search for a cut. None bears on its validity.
const (
	// costUnit is the length of a unit step in t, in steepest slopes of a typical Benders cut.
	costUnit = 3.0
	// farthest caps the reciprocal of the distance. A point that reaches it counts as inside the hull.
	farthest = 1e7
	// pivotsPerCoordinate and pivotsAtLeast make a call's budget of pivots.
	pivotsPerCoordinate = 20
	pivotsAtLeast       = 2000
	// slackSolves is for how many solves in a row a row must be slack to be purged.
	slackSolves = 3
	// bendersPatience and disjunctivePatience are for how many calls an unused cut is kept.
	bendersPatience     = 3
	disjunctivePatience = 20
	// restAfterCut and restAfterFailure are for how many calls MostFractional passes over a column.
	restAfterCut     = 10
	restAfterFailure = 30
)
