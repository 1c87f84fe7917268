// The schoolbook matrix product, as a dot product for each element.
// arrays: double, flat
// bound by arithmetic
// run: n=120 m=130
// run: n=600 m=620
#include "driver/driver.h"

KERNEL void multiply(int n, int m, const double *a, const double *b, double *c) {
#pragma omp parallel for
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      double sum = 0;
      for (int k = 0; k < m; k++) sum += a[i * m + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
}

void run(int n, int m) {
  double *a = doubles(n * m), *b = doubles(m * n), *c = doubles(n * n);
  while (timing()) multiply(n, m, a, b, c);
}
