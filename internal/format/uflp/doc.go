// Package uflp owns the two file formats of UflLib, for uncapacitated facility location:
//
//	min Σ f_i open_i + Σ c_ij serve_i_j,  Σ_i serve_i_j = 1,  0 ≤ serve_i_j ≤ open_i,  open_i binary.
//
// The simple format has "sites customers 0", then for each site its number, f_i and every c_ij. The OR-Library format
// has "sites customers", then each site's capacity and f_i, then each customer's demand and every c_ij.
package uflp
