// Levenshtein distance, with the whole table.
// arrays: int, row pointers
// run: n=300 m=330
// run: n=2400 m=2600
#include "driver/driver.h"

static int min(int a, int b) { return a < b ? a : b; }

KERNEL void fill_table(int n, int m, const int *s, const int *t, int **cost) {
  for (int j = 0; j <= m; j++) cost[0][j] = j;
  for (int i = 1; i <= n; i++) {
    cost[i][0] = i;
    for (int j = 1; j <= m; j++) {
      int replace = cost[i - 1][j - 1] + (s[i - 1] != t[j - 1]);
      cost[i][j] = min(replace, min(cost[i - 1][j], cost[i][j - 1]) + 1);
    }
  }
}

void run(int n, int m) {
  int *s = ints(n), *t = ints(m), **cost = int_rows(n + 1, m + 1);
  while (timing()) fill_table(n, m, s, t, cost);
}
