// The shortest paths between all pairs of nodes.
// arrays: int, variable length
// run: n=210 m=0
// run: n=900 m=0
#include "driver/driver.h"

KERNEL void close_paths(int n, int distance[n][n]) {
  for (int via = 0; via < n; via++)
#pragma omp parallel for
    for (int from = 0; from < n; from++)
      for (int to = 0; to < n; to++)
        if (distance[from][via] + distance[via][to] < distance[from][to])
          distance[from][to] = distance[from][via] + distance[via][to];
}

void run(int n, int m) {
  int(*distance)[n] = ints(n * n), *noise = ints(n + 1);
  // Weights from 1 to 4,096, so that many paths have several edges.
  for (int from = 0; from < n; from++)
    for (int to = 0; to < n; to++)
      distance[from][to] = from == to ? 0 : 1 + distance[from][to] * 256 + noise[from] * 16 + noise[to + 1];
  while (timing()) close_paths(n, distance);
}
