// One-off solves. Cbc's stand-alone driver keeps its parser and its model in globals and installs a handler for SIGINT,
// so the search is assembled here from the library's parts, with the driver's defaults.
#include "shim.h"

#include <CbcEventHandler.hpp>
#include <CbcHeuristic.hpp>
#include <CbcHeuristicDiveCoefficient.hpp>
#include <CbcHeuristicFPump.hpp>
#include <CbcHeuristicGreedy.hpp>
#include <CbcHeuristicRINS.hpp>
#include <CbcModel.hpp>
#include <CglClique.hpp>
#include <CglFlowCover.hpp>
#include <CglGomory.hpp>
#include <CglKnapsackCover.hpp>
#include <CglMixedIntegerRounding2.hpp>
#include <CglProbing.hpp>
#include <CglTwomir.hpp>
#include <ClpSimplex.hpp>
#include <ClpSolve.hpp>
#include <OsiClpSolverInterface.hpp>
#include <chrono>
#include <climits>
#include <cmath>

namespace sunder {
namespace {

ClpSolve presolving() {
  ClpSolve options;
  options.setPresolveType(ClpSolve::presolveOn);
  options.setSolveType(ClpSolve::automatic);
  options.setSpecialOption(2, 1); // no handler for SIGINT
  return options;
}

sunder_optimum optimizeLP(const View &lp, const int32_t *stop, uint8_t *states, double *x, double *duals) {
  ClpSimplex model;
  load(model, lp);
  Interrupter interrupter(&stop);
  model.passInEventHandler(&interrupter);
  model.setPerturbation(50);
  ClpSolve options = presolving();
  model.initialSolve(options);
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

sunder_optimum sunder_optimize_mip(SUNDER_LP, const uint8_t *integer, const double *start, sunder_limits limits,
                                   const int32_t *stop, double *x) {
  sunder_optimum optimum = {sunder::Failed, 0, -INFINITY, 0};
  sunder::guarded([&] {
    OsiClpSolverInterface solver;
    sunder::load(*solver.getModelPtr(), SUNDER_LP_VIEW);
    for (int j = 0; j < columns; j++) if (integer[j]) solver.setInteger(j);
    solver.setSolveOptions(sunder::presolving());
    CbcModel model(solver);
    model.setLogLevel(0);
    model.setDblParam(CbcModel::CbcCutoffIncrement, 1e-9);
    if (limits.nodes > 0) model.setMaximumNodes(std::min<int64_t>(limits.nodes, INT_MAX));
    struct Stopper : CbcEventHandler {
      const int32_t *flag;
      CbcEventHandler *clone() const override { return new Stopper(*this); }
      CbcAction event(CbcEvent which) override { return which == node && sunder::raised(flag) ? CbcEventHandler::stop : noAction; }
    } stopper;
    stopper.flag = stop;
    model.passInEventHandler(&stopper);
    model.initialSolve();
    if (!model.solver()->isProvenOptimal()) return;
    model.branchAndBound();
    optimum.nodes = model.getNodeCount();
    optimum.bound = model.getBestPossibleObjValue();
    optimum.found = model.bestSolution() != nullptr;
    if (optimum.found) std::copy_n(model.bestSolution(), columns, x);
    optimum.status = model.status() != 0 ? sunder::Limit : optimum.found ? sunder::Optimal : sunder::Infeasible;
  });
  return optimum;
}
