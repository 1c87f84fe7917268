// Two products in a row: counts the walks of three steps through a layered graph.
// arrays: int, fixed size
// bound by arithmetic
// run: n=130 m=140
// run: n=500 m=540
#include "driver/driver.h"

KERNEL void count_walks(int first[N][M], int second[M][N], int third[N][M], int two[N][N], int three[N][M]) {
#pragma omp parallel for
  for (int from = 0; from < N; from++)
    for (int to = 0; to < N; to++) {
      two[from][to] = 0;
      for (int via = 0; via < M; via++) two[from][to] += first[from][via] * second[via][to];
    }
#pragma omp parallel for
  for (int from = 0; from < N; from++)
    for (int to = 0; to < M; to++) {
      three[from][to] = 0;
      for (int via = 0; via < N; via++) three[from][to] += two[from][via] * third[via][to];
    }
}

void run(int n, int m) {
  int(*first)[M] = ints(n * m), (*second)[N] = ints(m * n), (*third)[M] = ints(n * m);
  int(*two)[N] = ints(n * n), (*three)[M] = ints(n * m);
  while (timing()) count_walks(first, second, third, two, three);
}
