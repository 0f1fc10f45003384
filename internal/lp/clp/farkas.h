#ifndef SUNDER_CLP_FARKAS_H
#define SUNDER_CLP_FARKAS_H

#include <vector>

class ClpSimplex;

namespace sunder {

// spans reports whether a ray can be read for that many rows. Clp may have left an unbounded ray, by columns, in the
// place of a Farkas ray, and does not say which it holds.
bool spans(double *ray, int rows);

// provesInfeasible reports whether a ray, signed as Clp signs it, clearly holds under the model's own bounds. It only
// decides when to stop pivoting: package checked judges the ray.
bool provesInfeasible(const ClpSimplex &model, const double *ray, std::vector<double> &work);

} // namespace sunder

#endif
