#include "shim.h"

#include <ClpSimplex.hpp>
#include <ClpSolve.hpp>
#include <cmath>

namespace sunder {

void solvePresolved(ClpSimplex &model, const int32_t *const *stop) {
  Interrupter interrupter(stop);
  model.passInEventHandler(&interrupter);
  model.setPerturbation(50);
  ClpSolve options;
  options.setPresolveType(ClpSolve::presolveOn);
  options.setSolveType(ClpSolve::automatic);
  options.setSpecialOption(2, 1); // no handler for SIGINT, and no global that names the model
  model.initialSolve(options);
}

namespace {

sunder_optimum optimizeLP(const View &lp, const int32_t *stop, uint8_t *states, double *x, double *duals) {
  ClpSimplex model;
  load(model, lp);
  solvePresolved(model, &stop);
  if (model.statusExists()) readBasis(model, states);
  if (!model.isProvenOptimal()) return {raised(stop) ? Limit : Failed, 0, -INFINITY, 0};
  std::copy_n(model.primalColumnSolution(), lp.columns, x);
  std::copy_n(model.dualRowSolution(), lp.rows, duals);
  return {Optimal, 1, model.objectiveValue(), 0};
}

} // namespace
} // namespace sunder

sunder_optimum sunder_optimize_lp(SUNDER_LP, const int32_t *stop, uint8_t *states, double *x, double *duals) {
  sunder_optimum optimum = {sunder::Failed, 0, -INFINITY, 0};
  sunder::guarded([&] { optimum = sunder::optimizeLP(SUNDER_LP_VIEW, stop, states, x, duals); });
  return optimum;
}
