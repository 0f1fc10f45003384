#ifndef SUNDER_CLP_FARKAS_H
#define SUNDER_CLP_FARKAS_H

#include <vector>

class ClpSimplex;

namespace sunder {

// provesInfeasible reports whether a ray, signed as Clp signs it, clearly holds under the model's own bounds. It only
// decides when to stop pivoting: package checked judges the ray.
bool provesInfeasible(const ClpSimplex &model, const double *ray, std::vector<double> &work);

} // namespace sunder

#endif
