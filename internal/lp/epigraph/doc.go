// Package epigraph is a dual simplex for Benders masters, in front of a general back end.
//
// A master has few first-stage columns x, many cost columns t, and cuts that each hold one t and much of x. A general
// solver factorizes a sparse basis as large as the number of cuts, and is slow on such dense rows. Here one binding cut
// of each t, its key, is used to eliminate that t. What is left, the kernel, is no larger than the number of basic x,
// and its inverse is kept dense. This is Dantzig and Van Slyke's generalized upper bounding, seen from the dual.
//
// The method works on constraints: a basis is as many binding bounds and rows as there are columns. A pivot makes a
// violated constraint binding and releases another. Whatever it is not made for (a start that is not dual feasible, a
// large kernel, a stall, any retry after a failed check) goes to the general solver, from the same basis.
package epigraph
