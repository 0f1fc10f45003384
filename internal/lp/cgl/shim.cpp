#include "shim.h"

#include <CglGomory.hpp>
#include <CglKnapsackCover.hpp>
#include <CglMixedIntegerRounding2.hpp>
#include <OsiClpSolverInterface.hpp>
#include <OsiCuts.hpp>
#include <memory>

struct sunder_cuts {
  OsiCuts found;
};

namespace sunder {
namespace {

// An optimal basis needs no pivot but for differences in tolerance. One that needs many is not worth the wait.
constexpr int mostPivots = 200;

// onBounds reports whether every nonbasic column that is in some row rests on a bound, as Gomory's argument assumes.
bool onBounds(const ClpSimplex &model) {
  for (int j = 0; j < model.numberColumns(); j++) {
    double x = model.getColSolution()[j];
    if (model.getColumnStatus(j) != ClpSimplex::basic && model.matrix()->getVectorSize(j) > 0 &&
        x > model.getColLower()[j] + 1e-9 && x < model.getColUpper()[j] - 1e-9)
      return false;
  }
  return true;
}

void separate(OsiClpSolverInterface &solver, const sunder_families &families, OsiCuts &cuts) {
  CglTreeInfo root;
  root.level = 0;
  root.pass = 1; // on pass 0 the generators relax their tests of accuracy
  root.formulation_rows = solver.getNumRows();
  if (families.gomory && onBounds(*solver.getModelPtr())) {
    CglGomory gomory;
    gomory.setLimit(families.support);
    gomory.setLimitAtRoot(families.support);
    gomory.setAwayAtRoot(0.02);
    gomory.generateCuts(solver, cuts, root);
  }
  if (families.rounding) {
    CglMixedIntegerRounding2 rounding(1, true, 1); // with rows aggregated, it cuts off integer points
    rounding.generateCuts(solver, cuts, root);
  }
  if (families.cover) {
    CglKnapsackCover covers;
    covers.generateCuts(solver, cuts, root);
  }
}

} // namespace
} // namespace sunder

sunder_cuts *sunder_cuts_new(SUNDER_LP, const uint8_t *integer, const uint8_t *states, sunder_families families,
                             double *x) {
  sunder_cuts *result = nullptr;
  sunder::guarded([&] {
    auto cuts = std::make_unique<sunder_cuts>();
    OsiClpSolverInterface solver;
    solver.messageHandler()->setLogLevel(0);
    ClpSimplex &model = *solver.getModelPtr();
    sunder::load(model, SUNDER_LP_VIEW);
    sunder::writeBasis(model, states);
    model.setMaximumIterations(sunder::mostPivots);
    model.dual();
    if (model.isProvenOptimal()) {
      solver.setWarmStart(nullptr); // adopts the model's basis
      for (int j = 0; j < columns; j++)
        if (integer[j]) solver.setInteger(j);
      std::copy_n(model.getColSolution(), columns, x);
      sunder::separate(solver, families, cuts->found);
    }
    result = cuts.release();
  });
  return result;
}

int sunder_cuts_count(const sunder_cuts *cuts) { return cuts->found.sizeRowCuts(); }

sunder_cut sunder_cuts_at(const sunder_cuts *cuts, int k) {
  const OsiRowCut &cut = cuts->found.rowCut(k);
  return {cut.row().getNumElements(), cut.row().getIndices(), cut.row().getElements(), cut.lb(), cut.ub()};
}

void sunder_cuts_free(sunder_cuts *cuts) { delete cuts; }
