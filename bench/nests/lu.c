// LU factorisation in place, by elimination without pivoting.
// arrays: double, row pointers
// run: n=210 m=0
// run: n=950 m=0
#include "driver/driver.h"

KERNEL void factorise(int n, double **a) {
  for (int pivot = 0; pivot < n - 1; pivot++)
#pragma omp parallel for
    for (int row = pivot + 1; row < n; row++) {
      double factor = a[row][pivot] / a[pivot][pivot];
      a[row][pivot] = factor;
      for (int column = pivot + 1; column < n; column++) a[row][column] -= factor * a[pivot][column];
    }
}

void run(int n, int m) {
  double **a = double_rows(n, n);
  for (int i = 0; i < n; i++) a[i][i] += n;
  while (timing()) factorise(n, a);
}
