// Modified Gram-Schmidt: makes the columns orthonormal in place, and keeps the factor R.
// arrays: double, variable length
// run: n=230 m=150
// run: n=1300 m=330
#include <math.h>

#include "driver/driver.h"

KERNEL void orthonormalise(int rows, int columns, double v[rows][columns], double r[columns][columns]) {
  for (int c = 0; c < columns; c++) {
    double squares = 0;
    for (int i = 0; i < rows; i++) squares += v[i][c] * v[i][c];
    double length = r[c][c] = sqrt(squares);
    for (int i = 0; i < rows; i++) v[i][c] /= length;
#pragma omp parallel for
    for (int later = c + 1; later < columns; later++) {
      double dot = 0;
      for (int i = 0; i < rows; i++) dot += v[i][c] * v[i][later];
      for (int i = 0; i < rows; i++) v[i][later] -= dot * v[i][c];
      r[c][later] = dot;
    }
  }
}

void run(int n, int m) {
  double(*v)[m] = doubles(n * m), (*r)[m] = doubles(m * m);
  while (timing()) orthonormalise(n, m, v, r);
}
