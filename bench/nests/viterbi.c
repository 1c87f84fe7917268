// The cheapest path through a trellis of N steps and M states, with each state's best predecessor.
// arrays: int, fixed size
// run: n=150 m=150
// run: n=150 m=1100
#include <limits.h>

#include "driver/driver.h"

KERNEL void decode(int transition[M][M], int emission[N][M], int cost[N][M], int previous[N][M]) {
  for (int state = 0; state < M; state++) cost[0][state] = emission[0][state];
  for (int t = 1; t < N; t++)
#pragma omp parallel for
    for (int state = 0; state < M; state++) {
      int best = INT_MAX, best_from = 0;
      for (int from = 0; from < M; from++) {
        int candidate = cost[t - 1][from] + transition[from][state];
        if (candidate < best) {
          best = candidate;
          best_from = from;
        }
      }
      cost[t][state] = best + emission[t][state];
      previous[t][state] = best_from;
    }
}

void run(int n, int m) {
  int(*transition)[M] = ints(m * m), (*emission)[M] = ints(n * m);
  int(*cost)[M] = ints(n * m), (*previous)[M] = ints(n * m);
  while (timing()) decode(transition, emission, cost, previous);
}
