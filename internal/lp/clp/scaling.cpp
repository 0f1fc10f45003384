#include "scaling.h"

#include <cmath>
#include <cstring>

namespace sunder {
namespace {

// powerOfTwo returns the power of two nearest to a positive value.
double powerOfTwo(double value) {
  value = std::clamp(value, 0x1p-60, 0x1p60) * M_SQRT2;
  uint64_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  bits &= 0x7ffULL << 52;
  std::memcpy(&value, &bits, sizeof bits);
  return value;
}

// Range is the span of some nonzero magnitudes.
struct Range {
  double least = DBL_MAX, most = 0;

  void add(double value) {
    value = std::fabs(value);
    most = std::max(most, value);
    least = std::min(least, value > 0 ? value : DBL_MAX);
  }

  // factor centres the range on 1. Magnitudes under the given share of the largest are often noise, and do not pull.
  double factor(double share) const {
    return most > 0 ? powerOfTwo(1 / std::sqrt(most * std::max(least, most * share))) : 1;
  }
};

constexpr double entryShare = 1e-6, costShare = 1e-10;

} // namespace

void Scaling::fitRows(const View &lp) {
  row.resize(lp.rows);
  for (int i = 0; i < lp.rows; i++) {
    Range range;
    for (int k = lp.starts[i]; k < lp.starts[i + 1]; k++) range.add(lp.value[k] * column[lp.index[k]]);
    row[i] = range.factor(entryShare);
  }
}

void Scaling::fitColumns(const View &lp) {
  std::vector<Range> ranges(lp.columns);
  for (int i = 0; i < lp.rows; i++)
    for (int k = lp.starts[i]; k < lp.starts[i + 1]; k++) ranges[lp.index[k]].add(lp.value[k] * row[i]);
  for (int j = 0; j < lp.columns; j++) {
    // A large factor would shrink a narrow box to the size of the feasibility tolerance.
    double width = lp.upper[j] - lp.lower[j];
    double most = powerOfTwo(4 * std::max(1.0, width));
    column[j] = std::clamp(ranges[j].factor(entryShare), 0x1p-20, std::min(most, 0x1p20));
  }
}

void Scaling::fitMatrix(const View &lp, bool afresh) {
  int now = lp.starts[lp.rows];
  if (afresh || column.empty() || now / 2 > entries) {
    column.assign(lp.columns, 1);
    for (int pass = 0; pass < 3; pass++) {
      fitRows(lp);
      fitColumns(lp);
    }
    entries = now;
  }
  fitRows(lp);
}

void Scaling::fitCosts(const View &lp) {
  Range range;
  for (int j = 0; j < lp.columns; j++) range.add(lp.cost[j] * column[j]);
  // Costs are scaled down only when they are huge, since that loosens the dual tolerance.
  objective = range.factor(costShare);
  if (objective < 1) objective = std::min(1.0, powerOfTwo(std::max(objective, 1e4 / range.most)));
}

void Scaling::reset(const View &lp) {
  row.assign(lp.rows, 1);
  column.assign(lp.columns, 1);
  entries = 0;
}

} // namespace sunder
