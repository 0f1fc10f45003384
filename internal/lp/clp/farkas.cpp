#include "farkas.h"

#include <ClpSimplex.hpp>
#include <algorithm>
#include <cfloat>
#include <cmath>

#ifdef __APPLE__
#include <malloc/malloc.h>
#define malloc_usable_size malloc_size
#else
#include <malloc.h>
#endif

namespace sunder {

bool spans(double *ray, int rows) { return ray && malloc_usable_size(ray) >= rows * sizeof(double); }

bool provesInfeasible(const ClpSimplex &model, const double *ray, std::vector<double> &work) {
  constexpr double noise = 1e-11, margin = 1e-6;
  int rows = model.numberRows(), columns = model.numberColumns();
  double most = 0, bound = 0, terms = 0;
  for (int i = 0; i < rows; i++) most = std::max(most, std::fabs(ray[i]));
  auto rests = [&](double multiplier, double lower, double upper) {
    if (std::fabs(multiplier) <= noise * most) return true;
    double side = multiplier > 0 ? lower : upper;
    bound += multiplier * side;
    terms += std::fabs(multiplier * side);
    return std::fabs(side) < DBL_MAX;
  };
  for (int i = 0; i < rows; i++)
    if (!rests(-ray[i], model.rowLower()[i], model.rowUpper()[i])) return false;
  work.assign(columns, 0);
  model.clpMatrix()->transposeTimes(1, ray, work.data());
  for (int j = 0; j < columns; j++)
    if (!rests(work[j], model.columnLower()[j], model.columnUpper()[j])) return false;
  return bound > margin * (most + terms);
}

} // namespace sunder
