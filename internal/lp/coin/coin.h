#ifndef SUNDER_COIN_H
#define SUNDER_COIN_H

#include <stdint.h>

// SUNDER_LP lists the arrays of a mirror.LP. They travel as arguments because cgo lets no struct carry Go pointers.
#define SUNDER_LP                                                                                         \
  int columns, int rows, const double *cost, const double *lower, const double *upper, const int *starts, \
      const int *index, const double *value

#ifdef __cplusplus

#include <algorithm>
#include <cfloat>
#include <csetjmp>

class ClpSimplex;

#define SUNDER_LP_VIEW (sunder::View{columns, rows, cost, lower, upper, starts, index, value})

namespace sunder {

// Status and State have the values of lp.Status and lp.State.
enum Status { Failed, Optimal, Infeasible, Unbounded, Cutoff, Limit };
enum State : uint8_t { Basic, AtLower, AtUpper, Free };

// View is an LP by rows in Go's memory. Its bounds cover the columns, then the rows.
struct View {
  int columns, rows;
  const double *cost, *lower, *upper;
  const int *starts, *index;
  const double *value;
};

// finite turns an IEEE infinity into COIN-OR's.
inline double finite(double bound) { return std::min(std::max(bound, -DBL_MAX), DBL_MAX); }

// load gives the model a copy of the LP, and silences it.
void load(ClpSimplex &model, const View &lp);

// writeBasis gives the model a basis in which every nonbasic variable rests on a bound that it has. It reports whether
// the basic variables are the same as before.
bool writeBasis(ClpSimplex &model, const uint8_t *states);

// readBasis stores the model's basis.
void readBasis(const ClpSimplex &model, uint8_t *states);

// Guard names, while it lives, the place where this thread resumes after a failed assertion.
struct Guard {
  Guard();
  ~Guard();
  std::jmp_buf resume;
  Guard *outer;
};

// guarded runs the work and reports whether it ended normally. If not, the objects that it was changing are in no
// known state, and must be neither used nor destroyed.
template <class Work> bool guarded(Work work) {
  Guard guard;
  if (setjmp(guard.resume)) return false;
  try {
    work();
    return true;
  } catch (...) {
    return false;
  }
}

} // namespace sunder

#endif
#endif
