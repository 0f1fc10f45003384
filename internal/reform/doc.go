// Package reform turns disjunctions and logic into rows and curves. It derives the bounds that this takes and guesses
// none. [Flatten] treats each disjunction alone; [NormalForm] and the other regular forms take the hull of several at
// once, with the constraints that always hold inside each term.
package reform
