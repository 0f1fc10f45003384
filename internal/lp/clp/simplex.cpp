#include "farkas.h"
#include "scaling.h"
#include "shim.h"

#include <ClpDualRowSteepest.hpp>
#include <ClpFactorization.hpp>
#include <ClpPrimalColumnPivot.hpp>
#include <ClpSimplex.hpp>
#include <ClpSimplexDual.hpp>
#include <climits>
#include <cmath>
#include <cstdlib>
#include <mutex>
#include <new>
#include <utility>

namespace sunder {
namespace {

// These have the values of mirror.Change and lp.Effort.
enum Change { Bounds = 1, Costs = 2, Matrix = 4, Start = 8 };
enum Effort { Warm, Refactor, Cold, Alternate, Tolerant };

// The bits of ClpModel::specialOptions that are used here.
enum Special {
  AlwaysRay = 32,
  NoMatrixChecks = 128,
  NoFinalFactorization = 2048,
  RayAfterPivots = 2097152,
};

// keepEverything makes a solve reuse, and leave behind, its work arrays, row copy and factorization.
constexpr int keepEverything = 1 | 2 | 4;

// stoppedByEvent is Clp's status after an event handler has ended a solve.
constexpr int stoppedByEvent = 5;

// finishInPrimal is the status with which Clp's dual simplex hands over to its primal.
constexpr int finishInPrimal = 10;

// mostIdle bounds the factorizations between two pivots. Clp can repeat them for ever, and its limit counts only pivots.
constexpr int mostIdle = 1000;

// Clp asserts on costs, and mistakes bounds for infinite, beyond this.
constexpr double largest = 1e19;

// Simplex is Clp on a scaled copy of an LP. Clp rebuilds its working bounds and costs from the model's at each solve,
// so those are written in place; only a new matrix or other basic variables cost it the factorization.
class Simplex : public ClpSimplex {
public:
  Simplex() {
    setLogLevel(0);
    scaling(0);
    dontFactorizePivots_ = 50; // updates that NoFinalFactorization trusts, since the answer is checked anyway
    Stopper stopper(*this);
    passInEventHandler(&stopper);
  }

  // prepare brings the model up to date, and reports whether Clp can take its numbers.
  bool prepare(const View &lp, const sunder_request &request, const int32_t *stop, const uint8_t *states) {
    stop_ = stop;
    idle_ = 0;
    bool afresh = request.effort == Cold || request.effort == Alternate || reload_;
    int changed = request.changed | (afresh ? Matrix : 0);
    if (changed & Matrix) {
      if (request.effort == Alternate) scale_.reset(lp);
      else scale_.fitMatrix(lp, afresh);
      changed |= Bounds | Costs;
    }
    reload_ = true;
    if ((changed & Matrix) && !writeMatrix(lp)) return false;
    if ((changed & Bounds) && !writeBounds(lp)) return false;
    if ((changed & Costs) && !writeCosts(lp)) return false;
    reload_ = request.effort == Alternate;
    if (!sunder::writeBasis(*this, states) || (changed & Matrix) || request.effort != Warm) dropFactorization();
    configure(request);
    return true;
  }

  sunder_outcome solve(const sunder_request &request, double *x, double *duals, double *ray) {
    if (bool(request.primal) != (request.effort == Alternate)) primal(0, keepEverything);
    else if (request.effort == Refactor) dual(0, keepEverything);
    else watchedDual();
    int pivots = numberIterations_;
    if (needsPrimal()) pivots += primalAfresh();
    sunder::Status status = outcome(request);
    if (status == Cutoff && problemStatus_ == stoppedByEvent) priceBasis();
    if (status == Unbounded)
      for (int j = 0; j < numberColumns_; j++) ray[j] = ray_ ? ray_[j] * scale_.column[j] : 0;

    const double *multipliers = dual_;
    double factor = 1 / scale_.objective;
    bool proof = status == Infeasible && request.effort != Refactor && (algorithm_ < 0 ? bool(ray_) : holdsProof());
    if (!proof && (status == Infeasible || status == Unbounded)) {
      pivots += seekFeasibility();
      if (problemStatus_ == 1) status = Infeasible;
      else if (problemStatus_ != 0 || status == Infeasible) status = Failed;
      // The primal often wipes its duals as it ends.
      bool wiped = std::count(dual_, dual_ + numberRows_, 0) == numberRows_;
      proof = status == Infeasible && (wiped ? spans(ray_, numberRows_) : holdsProof());
    }
    if (proof) multipliers = ray_, factor = -1;
    for (int j = 0; j < numberColumns_; j++) x[j] = columnActivity_[j] * scale_.column[j];
    for (int i = 0; i < numberRows_; i++) duals[i] = multipliers[i] * scale_.row[i] * factor;
    reload_ |= status == Failed;
    factorized_ = true;
    return {status, pivots};
  }

  // pastCutoff reports whether the dual simplex has passed its limit, which Clp itself looks at only when it
  // factorizes. The margin is for the perturbation of the costs.
  bool pastCutoff() const {
    double limit = dblParam_[ClpDualObjectiveLimit];
    return objectiveValue_ > limit && algorithm_ < 0 && numberFake_ == 0 &&
           objectiveValue_ > limit + 1e-6 * std::fabs(limit) + 1e-6;
  }

  bool probe(const sunder_request &request, int count, const int *which, double *down, double *up) {
    if (request.changed || !factorized_ || problemStatus_ != 0) {
      setMaximumIterations(stallLimit());
      dual(0, keepEverything);
      if (problemStatus_ != 0) return false;
    }
    setMaximumIterations(request.pivots);
    return probeFromOptimum(count, which, down, up);
  }

private:
  struct Stopper : Interrupter {
    Simplex *simplex;
    explicit Stopper(Simplex &owner) : Interrupter(&owner.stop_), simplex(&owner) {}
    ClpEventHandler *clone() const override { return new Stopper(*this); }
    int event(Event which) override {
      if (which == endOfIteration) simplex->idle_ = 0;
      if (which == endOfFactorization && ++simplex->idle_ > mostIdle) return 0;
      if (which == looksEndInDual) simplex->endDual();
      if (which == endOfFactorization && simplex->stopsDual()) return 0;
      return which == endOfIteration && simplex->pastCutoff() ? 0 : Interrupter::event(which);
    }
  };

  // Verdict is why the dual simplex was stopped early, if it was.
  enum Verdict { Unwatched, Running, Proven, Astray };

  // watchedDual runs the dual simplex, and keeps it from widening the artificial bounds with which it boxes its
  // variables. While one rests on them Clp doubts its rays, and widens them until its numbers are noise.
  void watchedDual() {
    verdict_ = Running;
    box_ = dualBound_;
    ClpObjective *costs = objective_;
    dual(0, keepEverything);
    if (objective_ != costs) delete std::exchange(objective_, costs); // put aside for a primal that did not run
    if (verdict_ == Proven) problemStatus_ = 1, secondaryStatus_ = 0;
    verdict_ = Unwatched;
  }

  // stopsDual reports whether a watched dual simplex has a Farkas ray, or had better give way to the primal.
  bool stopsDual() {
    if (verdict_ != Running || problemStatus_ == 0 || problemStatus_ == 2) return false;
    if (holdsProof()) verdict_ = Proven;
    else if (problemStatus_ < 0 && dualBound_ > box_) verdict_ = Astray;
    return verdict_ != Running;
  }

  // endDual overrides what Clp does after its dual simplex.
  void endDual() {
    stopsDual();
    if (verdict_ == Proven) problemStatus_ = stoppedByEvent;
    if (verdict_ == Astray) problemStatus_ = finishInPrimal;
    if (verdict_ != Proven) verdict_ = Unwatched;
  }

  bool holdsProof() { return spans(ray_, numberRows_) && provesInfeasible(*this, ray_, work_); }

  ClpSimplexDual &asDual() { return *static_cast<ClpSimplexDual *>(static_cast<ClpSimplex *>(this)); }

  int primalAfresh() {
    dropFactorization();
    primal(0, keepEverything);
    return numberIterations_;
  }

  // seekFeasibility runs the primal simplex without costs, which ends at a feasible point or with a Farkas ray.
  // Clp's primal mixes the costs into its first phase, so that otherwise it may give neither.
  int seekFeasibility() {
    std::vector<double> cost(objective(), objective() + numberColumns_);
    std::fill_n(objective(), numberColumns_, 0);
    setMaximumIterations(stallLimit());
    int pivots = primalAfresh();
    std::copy(cost.begin(), cost.end(), objective());
    return pivots;
  }

  // priceBasis computes the duals of a simplex that was stopped between pivots.
  void priceBasis() {
    for (int k = 0; k < 4; k++) rowArray_[k]->clear();
    columnArray_[0]->clear();
    createRim4(false);
    computeDuals(nullptr);
  }

  // probeFromOptimum does what ClpSimplexDual::strongBranching does, except that no branch inherits the objective of
  // the one before it.
  bool probeFromOptimum(int count, const int *which, double *down, double *up) {
    double parent = objectiveValue_, ignored;
    algorithm_ = -1;
    if (!createRim(63, true, keepEverything) || pivotVariable_[0] < 0) return false;
    // Every branch solves with this factorization, and copies it back.
    if (factorization_->pivots() > 0 && internalFactorize(0) < 0) return false;
    asDual().changeBounds(3, nullptr, ignored);
    int total = numberColumns_ + numberRows_, fakes = numberFake_;
    ClpFactorization factorization(*factorization_);
    std::vector<double> solution(solution_, solution_ + total), cost(cost_, cost_ + total);
    std::vector<double> lower(lower_, lower_ + total), upper(upper_, upper_ + total);
    std::vector<unsigned char> status(status_, status_ + total);
    std::vector<int> pivots(pivotVariable_, pivotVariable_ + numberRows_);

    auto gain = [&](double &bound, double &working, double value) {
      double saved = std::exchange(bound, value);
      working = value;
      objectiveValue_ = parent;
      asDual().fastDual(true);
      double result = problemStatus_ == 1 ? INFINITY : (objectiveValue_ - parent) / scale_.objective;
      bound = saved;
      numberFake_ = fakes;
      std::copy(solution.begin(), solution.end(), solution_);
      std::copy(cost.begin(), cost.end(), cost_);
      std::copy(lower.begin(), lower.end(), lower_);
      std::copy(upper.begin(), upper.end(), upper_);
      std::copy(status.begin(), status.end(), status_);
      std::copy(pivots.begin(), pivots.end(), pivotVariable_);
      setFactorization(factorization);
      return result;
    };
    for (int k = 0; k < count && !raised(stop_); k++) {
      int j = which[k];
      down[k] = gain(columnUpper_[j], upper_[j], down[k] / scale_.column[j]);
      up[k] = gain(columnLower_[j], lower_[j], up[k] / scale_.column[j]);
    }
    problemStatus_ = 0;
    deleteRim(0);
    objectiveValue_ = parent;
    return true;
  }

  bool writeMatrix(const View &lp) {
    int entries = lp.starts[lp.rows];
    starts_.assign(lp.columns + 2, 0);
    for (int k = 0; k < entries; k++) starts_[lp.index[k] + 2] += lp.value[k] != 0;
    for (int j = 0; j < lp.columns; j++) starts_[j + 2] += starts_[j + 1];
    index_.resize(entries);
    value_.resize(entries);
    bool usable = starts_.back() > 0;
    for (int i = 0; i < lp.rows; i++) {
      for (int k = lp.starts[i]; k < lp.starts[i + 1]; k++) {
        if (lp.value[k] == 0) continue;
        int j = lp.index[k], place = starts_[j + 1]++;
        index_[place] = i;
        value_[place] = lp.value[k] * scale_.row[i] * scale_.column[j];
        usable &= std::fabs(value_[place]) < largest;
      }
    }
    if (!usable) return false;
    loadProblem(lp.columns, lp.rows, starts_.data(), index_.data(), value_.data(), nullptr, nullptr, nullptr, nullptr,
                nullptr);
    whatsChanged_ = 0;
    return true;
  }

  static bool writeRange(double lower, double upper, double factor, double &toLower, double &toUpper) {
    lower *= factor;
    upper *= factor;
    toLower = lower > -largest ? lower : -DBL_MAX;
    toUpper = upper < largest ? std::max(upper, lower) : DBL_MAX;
    return lower < largest && upper > -largest;
  }

  bool writeBounds(const View &lp) {
    bool usable = true;
    for (int j = 0; j < lp.columns; j++)
      usable &= writeRange(lp.lower[j], lp.upper[j], 1 / scale_.column[j], columnLower_[j], columnUpper_[j]);
    for (int i = 0, k = lp.columns; i < lp.rows; i++, k++)
      usable &= writeRange(lp.lower[k], lp.upper[k], scale_.row[i], rowLower_[i], rowUpper_[i]);
    return usable;
  }

  bool writeCosts(const View &lp) {
    scale_.fitCosts(lp);
    double *cost = objective();
    bool usable = true;
    for (int j = 0; j < lp.columns; j++) {
      cost[j] = lp.cost[j] * scale_.column[j] * scale_.objective;
      usable &= std::fabs(cost[j]) < largest;
    }
    return usable;
  }

  // dropFactorization also forgets the steepest-edge weights, which belong to the old basis.
  void dropFactorization() {
    whatsChanged_ &= ~BASIS_SAME;
    dualRowPivot_->clearArrays();
    primalColumnPivot_->clearArrays();
    factorized_ = false;
  }

  // stallLimit is the number of pivots after which a solve is taken to be cycling.
  int stallLimit() const { return int(std::min(1e9, 20000 + 100.0 * (numberRows_ + numberColumns_))); }

  void configure(const sunder_request &request) {
    static const double primalTolerances[] = {1e-8, 1e-10, 1e-9, 1e-8, 5e-7};
    static const double dualTolerances[] = {1e-9, 1e-10, 1e-9, 1e-9, 1e-9};
    setPrimalTolerance(primalTolerances[request.effort]);
    setDualTolerance(dualTolerances[request.effort]);
    int shortcuts = request.effort == Warm ? NoFinalFactorization : 0;
    setSpecialOptions(AlwaysRay | RayAfterPivots | NoMatrixChecks | shortcuts);
    setPerturbation(50);
    setMaximumIterations(request.pivots > 0 ? request.pivots : stallLimit());
    setDualObjectiveLimit(finite(request.cutoff * scale_.objective));
  }

  // needsPrimal reports whether the dual simplex ended on the artificial bounds with which it boxes its variables.
  // Then its optimum is none, and its ray has no feasible point.
  bool needsPrimal() {
    if (problemStatus_ != 0) return problemStatus_ == 2 && algorithm_ < 0;
    for (int k = 0; k < numberColumns_ + numberRows_; k++)
      if (getFakeBound(k) != noFake && getStatus(k) != basic && solution_[k] != originalLower(k) &&
          solution_[k] != originalUpper(k))
        return true;
    return false;
  }

  sunder::Status outcome(const sunder_request &request) const {
    switch (problemStatus_) {
    case 0: return Optimal;
    case 1: return secondaryStatus_ == 1 && request.cutoff < DBL_MAX ? Cutoff : Infeasible;
    case 2: return Unbounded;
    case 3: return request.pivots > 0 ? Limit : Failed;
    case stoppedByEvent: return raised(stop_) || idle_ > mostIdle ? Failed : Cutoff;
    default: return Failed;
    }
  }

  Scaling scale_;
  std::vector<int> starts_, index_; // the scaled matrix by columns
  std::vector<double> value_, work_;
  Verdict verdict_ = Unwatched;
  int idle_ = 0;   // the factorizations since the last pivot
  double box_ = 0; // the width of the artificial bounds when the dual simplex began
  const int32_t *stop_ = nullptr;
  bool reload_ = true, factorized_ = false;
};

// keepHeap makes glibc keep freed memory. Clp frees and allocates its factorization at every new basis, and handing
// those pages back each time costs a tenth of a small solve. Freeing one large block raises the allocator's
// self-adjusting thresholds, and overrides nothing that the user has set.
void keepHeap() {
  static std::once_flag once;
  std::call_once(once, [] {
    void *volatile block = std::malloc(16 << 20);
    std::free(block);
  });
}

} // namespace
} // namespace sunder

// A model that was interrupted by an exception or an assertion is abandoned, and the next call makes another.
struct sunder_simplex {
  sunder::Simplex *model = nullptr;

  template <class Work> void run(Work work) {
    bool sound = sunder::guarded([&] {
      if (!model) model = new sunder::Simplex;
      work(*model);
    });
    if (!sound) model = nullptr;
  }
};

sunder_simplex *sunder_simplex_new(void) {
  sunder::keepHeap();
  return new (std::nothrow) sunder_simplex;
}

void sunder_simplex_free(sunder_simplex *simplex) {
  sunder::guarded([&] { delete simplex->model; });
  delete simplex;
}

sunder_outcome sunder_simplex_solve(sunder_simplex *simplex, SUNDER_LP, sunder_request request, const int32_t *stop,
                                    uint8_t *states, double *x, double *duals, double *ray) {
  sunder_outcome outcome = {sunder::Failed, 0};
  simplex->run([&](sunder::Simplex &model) {
    if (!model.prepare(SUNDER_LP_VIEW, request, stop, states)) return;
    outcome = model.solve(request, x, duals, ray);
    sunder::readBasis(model, states);
  });
  return outcome;
}

int sunder_simplex_probe(sunder_simplex *simplex, SUNDER_LP, sunder_request request, const int32_t *stop,
                         const uint8_t *states, int count, const int *which, double *down, double *up) {
  bool done = false;
  simplex->run([&](sunder::Simplex &model) {
    done = model.prepare(SUNDER_LP_VIEW, request, stop, states) && model.probe(request, count, which, down, up);
  });
  return done;
}
