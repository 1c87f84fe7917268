// One overrun, one possible overrun, and accesses that are proved safe.
#include <stdlib.h>

static int counts[16];

void tally(const unsigned char *text, int n) {
  for (int i = 0; i < n; i++) {
    counts[text[i] >> 4]++;
    counts[text[i] % 17]++;
  }
}

int *running_totals(int n) {
  if (n < 1) return NULL;
  int *totals = calloc(n, sizeof *totals);
  if (!totals) return NULL;
  for (int i = 1; i <= n; i++)
    totals[i] = totals[i - 1] + counts[i & 15];
  return totals;
}
