// A program that breaks an assumption makes true claims false, which shows that each kind is checked.
// RUN: OCTALIAS_OPTIONS=verify %clang -O2 -gline-tables-only -fno-unroll-loops %s -o %t
// RUN: %t stride 8 && %t edge 8
// RUN: not --crash %t stride 3 2>&1 | FileCheck %s --check-prefix=STRIDE
// RUN: not --crash %t edge 0 2>&1 | FileCheck %s --check-prefix=EDGE
#include <stdlib.h>

unsigned cells[64];

__attribute__((noinline)) void stride(unsigned *a, int n, int d) {
  __builtin_assume(d >= n);
  for (int i = 0; i < n; i++)
    a[i + d] = a[i] * 3 + 1;
  // STRIDE: octalias: wrong claim at {{.*}}broken_assumption.c:[[@LINE-1]] in stride: the accesses at
  // STRIDE-SAME: do not overlap in different iterations
  // STRIDE-NEXT: the byte at 0x{{[0-9a-f]+}} is touched in iterations 0 and 3
}

__attribute__((noinline)) void edge(unsigned *a, unsigned long n, unsigned long size) {
  __builtin_assume(n <= size);
  for (unsigned long low = 0, high = n; low < high;) {
    unsigned long middle = low + (high - low) / 2;
    if (middle >= size) exit(3);
    // EDGE: octalias: wrong claim at {{.*}}broken_assumption.c:{{[0-9]+}} in edge:
    // EDGE-NEXT: = {{[0-9]+}}
    if (a[middle]) low = middle + 1; else high = middle;
  }
}

int main(int argc, char **argv) {
  volatile long n = 8;
  if (argv[1][0] == 's') stride(cells, n, atol(argv[2])); else edge(cells, n, atol(argv[2]));
}
