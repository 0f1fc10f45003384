#include "dense.h"

// Each loop is built for several instruction sets, and the loader picks the widest that the processor has.
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif

// gather finds the next four rows with a nonzero weight, padding with weight 0, and returns how many it found.
static inline int gather(const double *data, size_t stride, int count, const int32_t *which, const double *u,
                         const double *v, int *next, const double **row, double *a, double *b) {
  int found = 0;
  for (; *next < count && found < 4; ++*next) {
    int k = *next;
    if (u[k] == 0 && v[k] == 0) continue;
    row[found] = data + stride * (which ? which[k] : k);
    a[found] = u[k];
    b[found++] = v[k];
  }
  for (int k = found; found > 0 && k < 4; k++) row[k] = row[0], a[k] = b[k] = 0;
  return found;
}

VECTORISED void dense_combine(const double *data, size_t stride, int count, const double *u, int width,
                              double *restrict out) {
  const double *r[4];
  double a[4], b[4];
  for (int next = 0; gather(data, stride, count, NULL, u, u, &next, r, a, b);) {
#pragma omp simd
    for (int j = 0; j < width; j++) out[j] += a[0] * r[0][j] + a[1] * r[1][j] + (a[2] * r[2][j] + a[3] * r[3][j]);
  }
}

VECTORISED void dense_combine_twice(const double *data, size_t stride, int count, const int32_t *which,
                                    const double *u, const double *v, int width, double *restrict first,
                                    double *restrict second) {
  const double *r[4];
  double a[4], b[4];
  for (int next = 0; gather(data, stride, count, which, u, v, &next, r, a, b);) {
#pragma omp simd
    for (int j = 0; j < width; j++) {
      double p = r[0][j], q = r[1][j], s = r[2][j], t = r[3][j];
      first[j] += a[0] * p + a[1] * q + (a[2] * s + a[3] * t);
      second[j] += b[0] * p + b[1] * q + (b[2] * s + b[3] * t);
    }
  }
}

VECTORISED void dense_dots(const double *data, size_t stride, int count, const double *v, int width, double *out) {
  for (int i = 0; i < count; i += 4) {
    const double *r[4];
    for (int k = 0; k < 4; k++) r[k] = data + stride * (i + k < count ? i + k : i);
    double p = 0, q = 0, s = 0, t = 0;
#pragma omp simd reduction(+ : p, q, s, t)
    for (int j = 0; j < width; j++) p += r[0][j] * v[j], q += r[1][j] * v[j], s += r[2][j] * v[j], t += r[3][j] * v[j];
    double sums[4] = {p, q, s, t};
    for (int k = 0; k < 4 && i + k < count; k++) out[i + k] = sums[k];
  }
}

VECTORISED void dense_rank_one(double *data, size_t stride, int count, const double *u, const double *restrict v,
                               int width) {
  for (int i = 0; i < count; i++) {
    double a = u[i], *row = data + stride * i;
    if (a == 0) continue;
#pragma omp simd
    for (int j = 0; j < width; j++) row[j] += a * v[j];
  }
}

VECTORISED void dense_step(int count, double *restrict values, double *restrict weights, const double *change,
                           const double *overlap, double step, double pivot, double pivot_weight) {
  double scale = 1 / pivot;
#pragma omp simd
  for (int i = 0; i < count; i++) {
    double ratio = change[i] * scale, old = weights[i], weight = old + ratio * (ratio * pivot_weight - 2 * overlap[i]);
    values[i] += step * change[i];
    weights[i] = (old != 0) & (weight > 1e-6 * old) ? weight : 0;
  }
}

VECTORISED int dense_outside(int count, const double *values, const double *lower, const double *upper,
                             const double *slack, double *restrict excess, int32_t *restrict into) {
#pragma omp simd
  for (int i = 0; i < count; i++) {
    double below = lower[i] - values[i], above = values[i] - upper[i];
    excess[i] = below > above ? below : above;
  }
  int found = 0;
  for (int i = 0; i < count; i++) {
    into[found] = i;
    found += excess[i] > slack[i];
  }
  return found;
}
