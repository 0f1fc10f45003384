#ifndef SUNDER_CGL_SHIM_H
#define SUNDER_CGL_SHIM_H

#include "../coin/coin.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sunder_cuts sunder_cuts;

typedef struct {
  int gomory, rounding, cover;
  int support;
} sunder_families;

// A sunder_cut points into the sunder_cuts that it came from. An absent side is ±DBL_MAX.
typedef struct {
  int length;
  const int *index;
  const double *value;
  double lower, upper;
} sunder_cut;

// sunder_cuts_new separates the vertex of the basis, and stores that vertex in x. It returns NULL if Cgl fails.
sunder_cuts *sunder_cuts_new(SUNDER_LP, const uint8_t *integer, const uint8_t *states, sunder_families families,
                             double *x);
int sunder_cuts_count(const sunder_cuts *cuts);
sunder_cut sunder_cuts_at(const sunder_cuts *cuts, int k);
void sunder_cuts_free(sunder_cuts *cuts);

#ifdef __cplusplus
}
#endif
#endif
