// Jacobi's method for Laplace's equation, with two grids that swap roles.
// arrays: float, fixed size
// run: n=210 m=230
// run: n=1500 m=1700
#include "driver/driver.h"

KERNEL void relax(int steps, float old[N][M], float new[N][M]) {
  for (int step = 0; step < steps; step++) {
#pragma omp parallel for
    for (int y = 1; y < N - 1; y++)
      for (int x = 1; x < M - 1; x++)
        new[y][x] = 0.25f * (old[y - 1][x] + old[y + 1][x] + old[y][x - 1] + old[y][x + 1]);
    float(*swap)[M] = old;
    old = new;
    new = swap;
  }
}

void run(int n, int m) {
  float(*old)[M] = floats(n * m), (*new)[M] = floats(n * m);
  while (timing()) relax(20, old, new);
}
