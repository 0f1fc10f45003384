// Package cplexlp owns the CPLEX LP format, in the dialects that solvers and modelling languages write.
package cplexlp
