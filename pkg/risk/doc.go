// Package risk finds the worst distribution of an ambiguity set: given each scenario's cost v, the p in the set that
// maximises Σ p·v. That maximum is the risk ρ(v). Each kind of set has its own file, with its mathematics at the top.
package risk
