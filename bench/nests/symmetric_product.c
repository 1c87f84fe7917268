// A A^T, the Gram matrix of the rows: computes the lower triangle and mirrors it.
// arrays: float, fixed size
// bound by arithmetic
// run: n=200 m=220
// run: n=780 m=820
#include "driver/driver.h"

KERNEL void gram_matrix(float a[N][M], float gram[N][N]) {
#pragma omp parallel for schedule(dynamic, 8)
  for (int i = 0; i < N; i++)
    for (int j = 0; j <= i; j++) {
      float dot = 0;
      for (int k = 0; k < M; k++) dot += a[i][k] * a[j][k];
      gram[i][j] = gram[j][i] = dot;
    }
}

void run(int n, int m) {
  float(*a)[M] = floats(n * m), (*gram)[N] = floats(n * n);
  while (timing()) gram_matrix(a, gram);
}
