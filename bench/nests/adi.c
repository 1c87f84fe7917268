// Implicit diffusion in alternating directions: a tridiagonal solve along each row, then along each column.
// arrays: double, variable length
// run: n=150 m=170
// run: n=1100 m=1300
#include "driver/driver.h"

KERNEL void diffuse(int steps, int height, int width, double rate, double u[height][width], double w[height][width]) {
  double diagonal = 1 + 2 * rate;
  for (int step = 0; step < steps; step++) {
#pragma omp parallel for
    for (int y = 0; y < height; y++) {
      w[y][0] = 0;
      for (int x = 1; x < width - 1; x++) {
        double pivot = diagonal - rate * w[y][x - 1];
        w[y][x] = rate / pivot;
        u[y][x] = (u[y][x] + rate * u[y][x - 1]) / pivot;
      }
      for (int x = width - 2; x > 0; x--) u[y][x] += w[y][x] * u[y][x + 1];
    }
#pragma omp parallel for
    for (int x = 0; x < width; x++) {
      w[0][x] = 0;
      for (int y = 1; y < height - 1; y++) {
        double pivot = diagonal - rate * w[y - 1][x];
        w[y][x] = rate / pivot;
        u[y][x] = (u[y][x] + rate * u[y - 1][x]) / pivot;
      }
      for (int y = height - 2; y > 0; y--) u[y][x] += w[y][x] * u[y + 1][x];
    }
  }
}

void run(int n, int m) {
  double(*u)[m] = doubles(n * m), (*w)[m] = doubles(n * m);
  while (timing()) diffuse(3, n, m, 0.4, u, w);
}
