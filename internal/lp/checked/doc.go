// Package checked owns the trust in LP answers. It wraps a native back end, keeps its own copy of each problem, and
// believes a status only with a certificate that it has verified against that copy: a primal and a dual solution of
// equal cost, a Farkas ray, or a feasible point with a ray of falling cost.
//
// An answer that fails is sought again with more effort, then through auxiliary LPs that always have an optimum. Only
// then is the LP saved to a file and reported as lp.ErrNumerical.
package checked
