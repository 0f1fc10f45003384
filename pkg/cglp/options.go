package cglp

// Options steer a Separator. The zero value is a good default.
type Options struct {
	// Solver is the LP back end: "clp" (the default) or "highs".
	Solver string
	// Seed fixes the random split rule.
	Seed uint64
}
