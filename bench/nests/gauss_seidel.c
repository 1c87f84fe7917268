// Gauss-Seidel sweeps for Poisson's equation: each point needs the new values above it and to its left.
// arrays: double, row pointers
// run: n=150 m=170
// run: n=1100 m=1300
#include "driver/driver.h"

KERNEL void sweep(int steps, int height, int width, double **u, double **source) {
  for (int step = 0; step < steps; step++)
    for (int y = 1; y < height - 1; y++)
      for (int x = 1; x < width - 1; x++)
        u[y][x] = 0.25 * (u[y - 1][x] + u[y + 1][x] + u[y][x - 1] + u[y][x + 1] - source[y][x]);
}

void run(int n, int m) {
  double **u = double_rows(n, m), **source = double_rows(n, m);
  while (timing()) sweep(5, n, m, u, source);
}
