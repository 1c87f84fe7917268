// A lower triangular matrix times a full one.
// arrays: double, variable length
// bound by arithmetic
// run: n=120 m=130
// run: n=700 m=740
#include "driver/driver.h"

KERNEL void lower_times(int n, int m, double lower[n][n], double b[n][m], double c[n][m]) {
#pragma omp parallel for schedule(dynamic, 8)
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++) {
      double sum = 0;
      for (int k = 0; k <= i; k++) sum += lower[i][k] * b[k][j];
      c[i][j] = sum;
    }
}

void run(int n, int m) {
  double(*lower)[n] = doubles(n * n), (*b)[m] = doubles(n * m), (*c)[m] = doubles(n * m);
  while (timing()) lower_times(n, m, lower, b, c);
}
