// Package reform turns disjunctions and logic into rows and curves.
package reform
