// Forward substitution, for one right-hand side after another.
// arrays: float, flat
// bound by arithmetic
// run: n=180 m=170
// run: n=780 m=740
#include "driver/driver.h"

KERNEL void solve_lower(int n, int sides, const float *lower, const float *b, float *x) {
#pragma omp parallel for
  for (int s = 0; s < sides; s++)
    for (int i = 0; i < n; i++) {
      float rest = b[i * sides + s];
      for (int k = 0; k < i; k++) rest -= lower[i * n + k] * x[k * sides + s];
      x[i * sides + s] = rest / lower[i * n + i];
    }
}

void run(int n, int m) {
  float *lower = floats(n * n), *b = floats(n * m), *x = floats(n * m);
  for (int i = 0; i < n; i++) lower[i * n + i] += n;
  while (timing()) solve_lower(n, m, lower, b, x);
}
