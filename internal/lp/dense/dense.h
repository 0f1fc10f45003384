#ifndef SUNDER_DENSE_H
#define SUNDER_DENSE_H

#include <stddef.h>
#include <stdint.h>

void dense_combine(const double *data, size_t stride, int count, const double *u, int width, double *restrict out);
void dense_combine_twice(const double *data, size_t stride, int count, const int32_t *which, const double *u,
                         const double *v, int width, double *restrict first, double *restrict second);
void dense_dots(const double *data, size_t stride, int count, const double *v, int width, double *out);
void dense_rank_one(double *data, size_t stride, int count, const double *u, const double *restrict v, int width);
void dense_step(int count, double *restrict values, double *restrict weights, const double *change,
                const double *overlap, double step, double pivot, double pivot_weight);
int dense_outside(int count, const double *values, const double *lower, const double *upper, const double *slack,
                  double *restrict excess, int32_t *restrict into);

#endif
