// Cbc's stand-alone driver keeps its parser and its model in globals and installs a handler for SIGINT, so the search
// is assembled here from the library's parts, with the driver's settings. These parts share nothing between threads
// but a random seed. The zero-half generator, which is written on globals, is left out. So are probing, which cuts
// off the optimum of about one small random MIP in four thousand, and the preprocessor, which is built on it.
#include "shim.h"

#include <CbcModel.hpp>

#include <CbcCutGenerator.hpp>
#include <CbcEventHandler.hpp>
#include <CbcHeuristicDiveCoefficient.hpp>
#include <CbcHeuristicFPump.hpp>
#include <CbcHeuristicGreedy.hpp>
#include <CbcHeuristicRINS.hpp>
#include <CglClique.hpp>
#include <CglFlowCover.hpp>
#include <CglGomory.hpp>
#include <CglKnapsackCover.hpp>
#include <CglMixedIntegerRounding2.hpp>
#include <CglTwomir.hpp>
#include <OsiClpSolverInterface.hpp>
#include <chrono>
#include <climits>
#include <cmath>
#include <vector>

namespace sunder {
namespace {

// Record is what is known of a search. An interrupted LP looks infeasible to Cbc, so nothing that it says of its bound
// is believed once the flag is raised; and the record outlives a search that ends in a failed assertion.
struct Record {
  using Clock = std::chrono::steady_clock;

  const View &lp;
  const sunder_limits &limits;
  const int32_t *stop;
  double *x;
  double scale = 1; // of Cbc's costs
  double incumbent = INFINITY;
  sunder_optimum end = {Failed, 0, -INFINITY, 0};
  Clock::time_point reported = {};

  void takeSolution(const CbcModel &model) {
    const double *best = model.bestSolution();
    if (!best || model.getObjValue() / scale >= incumbent) return;
    incumbent = model.getObjValue() / scale;
    std::copy_n(best, lp.columns, x);
    end.found = 1;
  }

  void takeBound(double bound) {
    if (!raised(stop) && std::fabs(bound) < 1e30) end.bound = std::max(end.bound, bound / scale);
    end.bound = std::min(end.bound, incumbent);
  }

  void report() {
    if (Clock::now() - reported < std::chrono::milliseconds(100)) return;
    reported = Clock::now();
    sunderProgress(limits.progress, end.nodes, std::min(end.bound, incumbent) + limits.constant,
                   incumbent + limits.constant);
  }

  // allowedGap is absolute, because Cbc's relative gap knows no constant and divides by the larger of two values.
  double allowedGap() const {
    return end.found ? scale * 0.999 * std::max(limits.gap, 1e-10) * std::fabs(incumbent + limits.constant) : 0;
  }
};

// Observer keeps the record, and stops the search. Cbc copies it into its heuristics' searches too.
class Observer : public CbcEventHandler {
public:
  Observer(Record &record, const CbcModel &top) : record_(&record), top_(&top) {}
  CbcEventHandler *clone() const override { return new Observer(*this); }
  CbcAction event(CbcEvent, void *) override { return noAction; }

  CbcAction event(CbcEvent which) override {
    // Before a solution is accepted, the model holds it as its best on trial.
    if (which == beforeSolution1 || which == beforeSolution2) return noAction;
    if (model_ == top_) observe(which);
    if (!raised(record_->stop)) return noAction;
    model_->setMaximumSeconds(0);
    return which == node || which == treeStatus ? stop : noAction;
  }

private:
  void observe(CbcEvent which) {
    record_->takeSolution(*model_);
    record_->end.nodes = model_->getNodeCount();
    model_->setAllowableGap(record_->allowedGap());
    if (which == treeStatus) record_->takeBound(model_->getBestPossibleObjValue());
    if (which == generatedCuts && !model_->currentNode() && model_->getNodeCount() == 0 &&
        model_->solver()->isProvenOptimal())
      record_->takeBound(model_->solver()->getObjValue());
    record_->report();
  }

  Record *record_;
  const CbcModel *top_;
};

void addCuts(CbcModel &model) {
  constexpr int whileUseful = -98, atRoot = -99;
  int columns = model.getNumCols();
  CglGomory gomory;
  gomory.setLimitAtRoot(columns > 5000 ? 2000 : 1000);
  gomory.setLimit(50);
  gomory.setAwayAtRoot(0.005);
  model.addCutGenerator(&gomory, whileUseful, "gomory");
  CglKnapsackCover covers;
  model.addCutGenerator(&covers, whileUseful, "cover");
  CglClique cliques;
  cliques.setStarCliqueReport(false);
  cliques.setRowCliqueReport(false);
  cliques.setMinViolation(0.1);
  model.addCutGenerator(&cliques, whileUseful, "clique");
  CglMixedIntegerRounding2 rounding(1, true, 1);
  rounding.setDoPreproc(1);
  model.addCutGenerator(&rounding, whileUseful, "rounding");
  CglFlowCover flows;
  model.addCutGenerator(&flows, whileUseful, "flow");
  CglTwomir twoStep;
  twoStep.setMaxElements(250);
  twoStep.setAwayAtRoot(0.005);
  twoStep.setAway(0.01);
  model.addCutGenerator(&twoStep, atRoot, "two-step rounding");
  model.setMinimumDrop(std::min(5e-2, 1e-5 * std::fabs(model.solver()->getObjValue()) + 1e-5));
  model.setMaximumCutPassesAtRoot(columns < 5000 ? 100 : 50);
  model.setMaximumCutPasses(4);
}

void addHeuristics(CbcModel &model) {
  CbcHeuristicFPump pump(model);
  pump.setMaximumPasses(30);
  pump.setWhen(13);
  model.addHeuristic(&pump);
  CbcRounding rounding(model);
  model.addHeuristic(&rounding);
  CbcHeuristicGreedyCover cover(model);
  model.addHeuristic(&cover);
  CbcHeuristicGreedyEquality equality(model);
  model.addHeuristic(&equality);
  CbcHeuristicDiveCoefficient dive(model);
  model.addHeuristic(&dive);
  CbcHeuristicRINS neighbourhood(model);
  neighbourhood.setFractionSmall(0.5);
  neighbourhood.setDecayFactor(5);
  model.addHeuristic(&neighbourhood);
}

// integerTolerance shrinks with the integer columns' largest coefficient. Cbc discards a node whose solution is whole
// within the tolerance but infeasible once rounded, and with it perhaps the optimum.
double integerTolerance(const CbcModel &model, const View &lp) {
  double most = 1;
  for (int i = 0; i < lp.rows; i++) {
    double integer = 0, continuous = 1;
    for (int k = lp.starts[i]; k < lp.starts[i + 1]; k++) {
      double magnitude = std::fabs(lp.value[k]);
      if (model.isInteger(lp.index[k])) integer = std::max(integer, magnitude);
      else if (magnitude > 0) continuous = std::min(continuous, magnitude);
    }
    most = std::max(most, integer / continuous);
  }
  return std::clamp(1e-7 / most, 1e-12, 1e-8);
}

void configure(CbcModel &model, const View &lp, const sunder_limits &limits) {
  model.setLogLevel(0);
  model.setPrintFrequency(20); // also how often the tree's bound is refreshed
  model.setCutoffIncrement(1e-8);
  model.setAllowableFractionGap(0);
  model.setIntegerTolerance(integerTolerance(model, lp));
  if (limits.nodes > 0) model.setMaximumNodes(int(std::min<int64_t>(limits.nodes, INT_MAX)));
  model.setNumberStrong(5);
  model.setNumberBeforeTrust(model.getNumCols() <= 300 ? 50 : 10);
  auto &solver = dynamic_cast<OsiClpSolverInterface &>(*model.solver());
  solver.setIntParam(OsiMaxNumIterationHotStart, 100);
  if (limits.careful) {
    solver.setDblParam(OsiPrimalTolerance, 1e-9);
    return;
  }
  solver.setupForRepeatedUse(model.getNumRows() < 300 && model.getNumCols() < 500 ? 2 : 0, 0);
  solver.setSpecialOptions(1057); // keep work arrays, and solve nodes on a reduced copy
  addCuts(model);
  addHeuristics(model);
}

// scaleCosts lifts small costs to where Cbc's absolute tolerances are harmless, and returns the factor.
double scaleCosts(ClpSimplex &model) {
  double *cost = model.objective(), most = 0;
  for (int j = 0; j < model.numberColumns(); j++) most = std::max(most, std::fabs(cost[j]));
  double scale = most > 0 && most < 1 ? std::ldexp(1, -std::ilogb(most)) : 1;
  for (int j = 0; j < model.numberColumns(); j++) cost[j] *= scale;
  return scale;
}

void search(Record &record, const uint8_t *integer, const double *start) {
  const View &lp = record.lp;
  OsiClpSolverInterface solver;
  solver.messageHandler()->setLogLevel(0);
  ClpSimplex &root = *solver.getModelPtr();
  load(root, lp);
  record.scale = scaleCosts(root);
  solvePresolved(root, &record.stop);
  if (!root.isProvenOptimal()) return;
  record.takeBound(root.objectiveValue());
  record.report();
  solver.setWarmStart(nullptr); // adopts the basis just found
  for (int j = 0; j < lp.columns; j++)
    if (integer[j]) solver.setInteger(j);
  // An assertion in the reduction of a node's LP fails on two columns and two rows.
  while (solver.getNumCols() < 3) solver.addCol(0, nullptr, nullptr, 0, 0, 0);
  solver.resolve();

  CbcModel model(solver);
  configure(model, lp, record.limits);
  // Given a start, Cbc sometimes returns it under the cost of a better solution.
  if (start && !record.limits.careful) {
    double cost = 0;
    for (int j = 0; j < lp.columns; j++) cost += lp.cost[j] * start[j];
    std::vector<double> padded(start, start + lp.columns);
    padded.resize(model.getNumCols());
    model.setBestSolution(padded.data(), model.getNumCols(), cost * record.scale);
    model.setCutoff(cost * record.scale - model.getCutoffIncrement());
    record.takeSolution(model);
    model.setAllowableGap(record.allowedGap());
  }
  Observer observer(record, model);
  model.passInEventHandler(&observer);
  model.branchAndBound();

  // Cbc polishes its best solution at the end.
  if (!raised(record.stop)) record.incumbent = INFINITY;
  record.takeSolution(model);
  record.end.nodes = model.getNodeCount();
  // A search that the cutoff ends at its root leaves the bound behind.
  constexpr int stoppedOnGap = 2;
  bool exhausted = model.status() == 0 && model.secondaryStatus() != stoppedOnGap;
  record.takeBound(exhausted ? model.getObjValue() : model.getBestPossibleObjValue());
  if (model.status() == 0) record.end.status = record.end.found ? Optimal : Infeasible;
  if (model.isNodeLimitReached() && model.status() == 1) record.end.status = Limit;
}

} // namespace
} // namespace sunder

sunder_optimum sunder_optimize_mip(SUNDER_LP, const uint8_t *integer, const double *start, sunder_limits limits,
                                   const int32_t *stop, double *x) {
  sunder::View lp = SUNDER_LP_VIEW;
  sunder::Record record{lp, limits, stop, x};
  if (!sunder::guarded([&] { sunder::search(record, integer, start); })) record.end.status = sunder::Failed;
  if (sunder::raised(stop)) record.end.status = sunder::Limit;
  return record.end;
}
