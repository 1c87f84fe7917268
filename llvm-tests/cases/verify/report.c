// The report's verdicts are checked at run time. Breaking the assumption that each rests on shows it.
// RUN: OCTALIAS_OPTIONS=verify-report %clang -O0 -g %s -o %t
// RUN: %t h 8 && %t p 8 && %t u 0
// RUN: not --crash %t h 9 2>&1 | FileCheck %s --check-prefix=SAFE
// RUN: not --crash %t p 5 2>&1 | FileCheck %s --check-prefix=PARALLEL
// RUN: not --crash %t u 9 2>&1 | FileCheck %s --check-prefix=UNREACHABLE
// RUN: %t f 7 && not --crash %t f 8 2>&1 | FileCheck %s --check-prefix=FIELD
// RUN: OCTALIAS_OPTIONS=verify-report %clang -O2 %s -o %t
// RUN: %t h 8 && %t p 8 && %t u 0
#include <stdlib.h>

int cells[64];

void heap(long n, long used) {
  __builtin_assume(n > 0 && n < 100 && used <= n);
  int *a = malloc(n * sizeof *a);
  for (long i = 0; i < used; i++)
    a[i] = 1;
  // SAFE: octalias: wrong claim at {{.*}}report.c:[[@LINE-1]] in heap: the access is safe
  // SAFE-NEXT: bytes accessed = 4
  // SAFE-NEXT: bytes left in the object = 0
  free(a);
}

void parallel(int *a, long n, long d) {
  __builtin_assume(d >= n);
  for (long i = 0; i < n; i++)
    a[i] = a[i + d];
  // PARALLEL: report.c:[[@LINE-1]] in parallel: the loop at {{.*}}report.c:[[@LINE-2]] is parallel
  // PARALLEL-NEXT: is touched in iterations 0 and 5
}

void dead(long n) {
  __builtin_assume(n < 5);
  if (n > 7)
    cells[n] = 1;
  // UNREACHABLE: report.c:[[@LINE-1]] in dead: the access is unreachable
}

static struct { long slot, uses; } last;

void remember(long slot) {
  __builtin_assume(slot >= 0 && slot < 8);
  last.slot = slot;
}

void field(void) {
  last.uses++;
  cells[last.slot] = 1;
  // FIELD: report.c:[[@LINE-1]] in field: the load finds 0 to 7
  // FIELD-NEXT: loaded = 8
}

int main(int argc, char **argv) {
  volatile long eight = 8;
  long value = atol(argv[2]);
  if (argv[1][0] == 'h') heap(eight, value);
  if (argv[1][0] == 'p') parallel(cells, eight, value);
  if (argv[1][0] == 'u') dead(value);
  if (argv[1][0] == 'f') remember(value), field();
}
