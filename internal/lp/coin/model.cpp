#include "coin.h"

#include <ClpSimplex.hpp>
#include <vector>

namespace sunder {

void load(ClpSimplex &model, const View &lp) {
  std::vector<double> lower(lp.columns + lp.rows), upper(lower.size());
  std::transform(lp.lower, lp.lower + lower.size(), lower.begin(), finite);
  std::transform(lp.upper, lp.upper + upper.size(), upper.begin(), finite);
  CoinPackedMatrix matrix(false, lp.columns, lp.rows, lp.starts[lp.rows], lp.value, lp.index, lp.starts, nullptr);
  matrix.removeGaps(0.0);
  model.setLogLevel(0);
  model.loadProblem(matrix, lower.data(), upper.data(), lp.cost, lower.data() + lp.columns, upper.data() + lp.columns);
}

static bool writeStates(int count, const uint8_t *states, const double *lower, const double *upper,
                        unsigned char *status, double *values) {
  bool same = true;
  for (int k = 0; k < count; k++) {
    same &= (states[k] == Basic) == ((status[k] & 7) == ClpSimplex::basic);
    if (states[k] == Basic) {
      status[k] = ClpSimplex::basic;
      values[k] = 0;
    } else if (lower[k] == upper[k]) {
      status[k] = ClpSimplex::isFixed;
      values[k] = lower[k];
    } else if (upper[k] < DBL_MAX && (states[k] == AtUpper || lower[k] == -DBL_MAX)) {
      status[k] = ClpSimplex::atUpperBound;
      values[k] = upper[k];
    } else if (lower[k] > -DBL_MAX) {
      status[k] = ClpSimplex::atLowerBound;
      values[k] = lower[k];
    } else {
      status[k] = ClpSimplex::isFree;
      values[k] = 0;
    }
  }
  return same;
}

bool writeBasis(ClpSimplex &model, const uint8_t *states) {
  int n = model.numberColumns();
  unsigned char *status = model.statusArray();
  bool columns = writeStates(n, states, model.columnLower(), model.columnUpper(), status, model.primalColumnSolution());
  bool rows = writeStates(model.numberRows(), states + n, model.rowLower(), model.rowUpper(), status + n,
                          model.primalRowSolution());
  return columns && rows;
}

static void readStates(int count, const unsigned char *status, const double *multipliers, uint8_t *states) {
  static const State stateOf[8] = {Free, Basic, AtUpper, AtLower, Free, AtLower, Free, Free};
  for (int k = 0; k < count; k++) {
    // A fixed variable takes the side on which it stays dual feasible when its bounds part again.
    bool pushedUp = (status[k] & 7) == ClpSimplex::isFixed && multipliers[k] < 0;
    states[k] = pushedUp ? AtUpper : stateOf[status[k] & 7];
  }
}

void readBasis(const ClpSimplex &model, uint8_t *states) {
  int n = model.numberColumns();
  readStates(n, model.statusArray(), model.getReducedCost(), states);
  readStates(model.numberRows(), model.statusArray() + n, model.getRowPrice(), states + n);
}

} // namespace sunder
