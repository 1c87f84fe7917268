// A matrix product in the order that walks along rows.
// arrays: float, row pointers
// bound by arithmetic
// run: n=170 m=180
// run: n=900 m=950
#include "driver/driver.h"

KERNEL void multiply(int n, int m, float **a, float **b, float **c) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) c[i][j] = 0;
    for (int k = 0; k < m; k++)
      for (int j = 0; j < n; j++) c[i][j] += a[i][k] * b[k][j];
  }
}

void run(int n, int m) {
  float **a = float_rows(n, m), **b = float_rows(m, n), **c = float_rows(n, n);
  while (timing()) multiply(n, m, a, b, c);
}
