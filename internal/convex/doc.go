// Package convex turns nonlinear and semi-infinite constraints into convex sets that are known by their cuts, so that
// an LP can approximate them from outside.
package convex
