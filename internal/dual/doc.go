// Package dual is the coordinator of dual decomposition, after Carøe and Schultz. Each scenario j has a copy of the
// first stage, and a cost f_j that includes the first stage's. For a distribution p of the ambiguity set and multipliers
// λ_j on the linking columns, the workers bound
//
//	V_j = min p_j·f_j(z) − λ_j·z
//
// over a box. A proximal bundle method (ascent.go, bundle.go) moves p and λ together. It only steers: every bound is that
// of an LP over the cuts p_j·t_j ≥ V_j + λ_j·x (model.go), which is at least Σ V_j wherever the multipliers sum to zero.
// The tree (tree.go, branching.go) splits the box where the copies disagree, until incumbents.go meets the bound.
package dual
