// The transpose of a matrix times a vector, as a dot product down each column.
// arrays: double, row pointers
// run: n=210 m=230
// run: n=1700 m=1900
#include "driver/driver.h"

KERNEL void transposed_times(int rows, int columns, double **a, const double *x, double *y) {
#pragma omp parallel for
  for (int c = 0; c < columns; c++) {
    y[c] = 0;
    for (int r = 0; r < rows; r++) y[c] += a[r][c] * x[r];
  }
}

void run(int n, int m) {
  double **a = double_rows(n, m), *x = doubles(n), *y = doubles(m);
  while (timing()) transposed_times(n, m, a, x, y);
}
