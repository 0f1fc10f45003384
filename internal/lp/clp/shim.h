#ifndef SUNDER_CLP_SHIM_H
#define SUNDER_CLP_SHIM_H

#include "../coin/coin.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sunder_simplex sunder_simplex;

typedef struct {
  int changed; // a mirror.Change
  int effort;  // an lp.Effort
  int primal;
  int pivots;    // 0 for no limit
  double cutoff; // +Inf for none
} sunder_request;

typedef struct {
  int status; // an lp.Status
  int pivots;
} sunder_outcome;

sunder_simplex *sunder_simplex_new(void);
void sunder_simplex_free(sunder_simplex *simplex);

// sunder_simplex_solve starts from the basis in states, and leaves the final one there.
sunder_outcome sunder_simplex_solve(sunder_simplex *simplex, SUNDER_LP, sunder_request request, const int32_t *stop,
                                    uint8_t *states, double *x, double *duals, double *ray);

// sunder_simplex_probe replaces down[k] and up[k], the new bounds of column which[k], by the branches' gains in cost.
int sunder_simplex_probe(sunder_simplex *simplex, SUNDER_LP, sunder_request request, const int32_t *stop,
                         const uint8_t *states, int count, const int *which, double *down, double *up);

typedef struct {
  double gap, constant;
  int64_t nodes; // 0 for no limit
  int careful;
  uintptr_t progress; // a handle for sunderProgress
} sunder_limits;

typedef struct {
  int status; // an lp.Status
  int found;  // whether x was written
  double bound;
  int64_t nodes;
} sunder_optimum;

sunder_optimum sunder_optimize_lp(SUNDER_LP, const int32_t *stop, uint8_t *states, double *x, double *duals);
sunder_optimum sunder_optimize_mip(SUNDER_LP, const uint8_t *integer, const double *start, sunder_limits limits,
                                   const int32_t *stop, double *x);

void sunderProgress(uintptr_t handle, int64_t nodes, double bound, double incumbent);

#ifdef __cplusplus
}

#include <ClpEventHandler.hpp>

namespace sunder {

inline bool raised(const int32_t *flag) { return __atomic_load_n(flag, __ATOMIC_RELAXED) != 0; }

// Interrupter ends a simplex at its next pivot once the flag that *stop points to is raised.
class Interrupter : public ClpEventHandler {
public:
  explicit Interrupter(const int32_t *const *stop) : stop_(stop) {}
  ClpEventHandler *clone() const override { return new Interrupter(*this); }
  int event(Event which) override {
    return (which == endOfIteration || which == endOfFactorization) && raised(*stop_) ? 0 : -1;
  }

private:
  const int32_t *const *stop_;
};

// solvePresolved solves an LP from scratch by the method that Clp picks, and leaves an Interrupter in the model.
void solvePresolved(ClpSimplex &model, const int32_t *const *stop);

} // namespace sunder

#endif
#endif
