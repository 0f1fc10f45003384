// Package reformtest draws small disjunctive programs for tests, and solves them by listing their choices.
package reformtest
