// Loops that write through tables of row pointers run on threads only while the rows are in order and apart.
// RUN: bash %S/inputs/check.sh %s %clang
// RUN: OMP_NUM_THREADS=2 ./threaded 2>&1 > /dev/null | FileCheck %s --check-prefix=USED

#include <stdio.h>

#define KERNEL(name) __attribute__((noinline)) void name(unsigned **out, unsigned **a, long m, long n)
#define OPAQUE __attribute__((optnone, noinline))

// CHECK: {{^}}product: LoopThreaded: {{.*}} gap(
KERNEL(product) {
  if (n < 1) return;
  for (long i = 0; i < m; i++)
    for (long k = 0; k < 300; k++)
      for (long j = 0; j < n; j++) out[i][j] = out[i][j] * 3 + a[i][j] + k;
}

// CHECK: {{^}}eliminate: LoopThreaded:
KERNEL(eliminate) {
  if (n < 2) return;
  for (long i = 1; i < m; i++)
    for (long j = 1; j < n; j++) out[i][j] = out[i][j - 1] * 5 - out[0][j];
}

// Its test fails whenever there are two rows.
// CHECK: {{^}}chain: Loop
KERNEL(chain) {
  if (n < 2) return;
  for (long i = 1; i < m; i++)
    for (long j = 1; j < n; j++) out[i][j] = out[i][j - 1] * 5 - out[i - 1][j];
}

// CHECK: {{^}}repoints: LoopNotThreaded: {{.*}} in two iterations
KERNEL(repoints) {
  if (n < 2) return;
  for (long i = 0; i < m; i++) {
    if (i & 1) out[i] = a[0];
    for (long j = 1; j < n; j++) out[i][j] = out[i][j - 1] * 5 + out[i][j] + i;
  }
}

// Counts the runs that ask for threads.
static int asked;
OPAQUE int omp_in_parallel(void) { return asked++, 0; }

enum { ROWS = 40, WIDTH = 16 };
static unsigned pool[4 * ROWS * WIDTH];

OPAQUE static void sweep(const char *name, void (*kernel)(unsigned **, unsigned **, long, long)) {
  // Rising and falling; overlapping by one; all the same; out of order; one row twice; on the other table.
  fprintf(stderr, "%s:", name);
  for (int layout = 0; layout < 7; layout++) {
    unsigned *out[ROWS], *a[ROWS], hash = 0;
    for (int i = 0; i < ROWS; i++) {
      int places[] = {WIDTH * i, WIDTH * (ROWS - i), (WIDTH - 1) * i, 0, WIDTH * (i ^ 1), WIDTH * (i - (i == 20)),
                      WIDTH * (2 * ROWS + 1 + i)};
      out[i] = pool + places[layout], a[i] = pool + WIDTH * (2 * ROWS + i);
    }
    for (int i = 0; i < 4 * ROWS * WIDTH; i++) pool[i] = i * 2654435761u;
    asked = 0, kernel(out, a, ROWS, WIDTH);
    for (int i = 0; i < 4 * ROWS * WIDTH; i++) hash = hash * 31 + pool[i];
    printf("%s %d: %x\n", name, layout, hash), fprintf(stderr, " %d", asked);
  }
  fprintf(stderr, "\n");
}

// USED: product: 1 1 0 0 0 0 0
// USED: eliminate: 1 1 0 0 0 0 1
// USED: chain: 0 0 0 0 0 0 0
OPAQUE int main(void) {
  sweep("product", product), sweep("eliminate", eliminate), sweep("chain", chain), sweep("repoints", repoints);
}
