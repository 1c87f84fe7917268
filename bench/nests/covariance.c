// The covariance of every two columns of a table.
// arrays: double, fixed size
// bound by arithmetic
// run: n=350 m=110
// run: n=2100 m=350
#include "driver/driver.h"

KERNEL void covariance(double table[N][M], double mean[M], double result[M][M]) {
#pragma omp parallel for
  for (int f = 0; f < M; f++) {
    double sum = 0;
    for (int s = 0; s < N; s++) sum += table[s][f];
    mean[f] = sum / N;
  }
#pragma omp parallel for schedule(dynamic, 8)
  for (int f = 0; f < M; f++)
    for (int g = f; g < M; g++) {
      double sum = 0;
      for (int s = 0; s < N; s++) sum += (table[s][f] - mean[f]) * (table[s][g] - mean[g]);
      result[f][g] = result[g][f] = sum / (N - 1);
    }
}

void run(int n, int m) {
  double(*table)[M] = doubles(n * m), *mean = doubles(m), (*result)[M] = doubles(m * m);
  while (timing()) covariance(table, mean, result);
}
