// A^T A x, the step of an iterative least-squares solver, in one pass over A.
// arrays: double, variable length
// run: n=230 m=210
// run: n=1900 m=1700
#include "driver/driver.h"

KERNEL void apply_normal(int rows, int columns, double a[rows][columns], const double x[columns], double y[columns]) {
  for (int c = 0; c < columns; c++) y[c] = 0;
  for (int r = 0; r < rows; r++) {
    double dot = 0;
    for (int c = 0; c < columns; c++) dot += a[r][c] * x[c];
    for (int c = 0; c < columns; c++) y[c] += dot * a[r][c];
  }
}

void run(int n, int m) {
  double(*a)[m] = doubles(n * m), *x = doubles(m), *y = doubles(m);
  while (timing()) apply_normal(n, m, a, x, y);
}
