// Package saddle is the dual form of an ambiguity set, which pkg/risk derives and internal/ambiguity turns into cuts and
// rows. With a few multipliers u for the constraints that tie the scenarios together, the risk of the costs v is
//
//	ρ(v) = min over u of  Σ_i h_i(v, u)  +  Peak · max_j (v_j + a_j·u).
//
// Each h_i is the greatest of some linear functions, one for each way to move scenario i's probability. So ρ falls into
// terms that a master can approximate one by one, which takes far fewer rounds than approximating their sum.
package saddle
