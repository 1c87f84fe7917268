// Loops that are independent in pieces are split, and give what an unoptimised build gives for every small range.
// RUN: %clang -O2 -DKERNELS -c %s -o %t.o -Rpass=octalias -fno-caret-diagnostics 2>&1 | FileCheck %s --implicit-check-not='split the loop'
// RUN: %plain-clang %s %t.o -o %t && %t > %t.split
// RUN: %plain-clang -DKERNELS -c %s -o %t.o && %plain-clang %s %t.o -o %t && %t | diff - %t.split
// RUN: %clang -Os -DKERNELS -c %s -o /dev/null -Rpass=octalias 2>&1 | not grep 'split the loop'
// RUN: OCTALIAS_OPTIONS=no-split %clang -O2 -DKERNELS -c %s -o /dev/null -Rpass=octalias 2>&1 | not grep 'split the loop'

typedef unsigned Kernel(unsigned *a, int n, int m);

#ifdef KERNELS
unsigned crossing(unsigned *a, int n, int m) {
  // CHECK: pieces.c:[[@LINE+1]]:{{.*}} split the loop where {{.*}} meet; each piece is parallel
  for (int i = 0; i < n; i++) a[i] = a[n - 1 - i] * 3 + 1;
  return 0;
}

unsigned crossing_at_input(unsigned *a, int n, int m) {
  unsigned sum = 0;
  // CHECK: pieces.c:[[@LINE+1]]:{{.*}} split the loop {{.*}} parallel
  for (int i = 0; i < n; i++) sum += a[i] += a[m - 1 - i];
  return sum;
}

unsigned downwards_stencil(unsigned *a, int n, int m) {
  // CHECK: pieces.c:[[@LINE+1]]:{{.*}} split the loop {{.*}} parallel
  for (long i = n; i > 0; i--) a[i] = a[m - i] + a[m - i + 2] * 5;
  return 0;
}

unsigned pivot(unsigned *a, int n, int m) {
  // CHECK: pieces.c:[[@LINE+2]]:{{.*}} split the loop {{.*}} parallel
  // CHECK: pieces.c:[[@LINE+1]]:{{.*}} hoisted
  for (int j = 0; j < n; j++) a[j] += a[m] * 3;
  return 0;
}

unsigned accumulator(unsigned *a, int n, int m) {
  // CHECK: pieces.c:[[@LINE+2]]:{{.*}} split the loop
  // CHECK: pieces.c:[[@LINE+1]]:{{.*}} in a register
  for (int j = 0; j < n; j++) a[m] += a[j] * 3;
  return 0;
}

unsigned shortest_paths(unsigned *a, int n, int m) {
  for (int k = 0; k < n; k++)
    for (int i = 0; i < n; i++)
      // CHECK: pieces.c:[[@LINE+1]]:{{.*}} split the loop {{.*}} parallel
      for (int j = 0; j < n; j++) {
        unsigned via = a[i * n + k] + a[k * n + j];
        a[i * n + j] = via < a[i * n + j] ? via : a[i * n + j];
      }
  return 0;
}

unsigned overtaking(unsigned *a, int n, int m) {
  // CHECK: pieces.c:[[@LINE+1]]:{{.*}} split the loop {{.*}} parallel
  for (int i = 0; i < n; i++) a[m + 2 * i] = a[i] + 1;
  return 0;
}

// The vectoriser's own check serves streams of one speed.
unsigned one_speed(unsigned *a, int n, int m) {
  for (int i = 0; i < n; i++) a[m + i] = a[i] + 1;
  return 0;
}

// The pieces would stay scalar.
unsigned scattered(unsigned *a, int n, int m) {
  for (int i = 0; i < n; i++) a[i] = a[n - 1 - i] + a[a[i] & 15];
  return 0;
}
#else
#include <stdio.h>

Kernel crossing, crossing_at_input, downwards_stencil, pivot, accumulator, shortest_paths, overtaking, one_speed, scattered;

int main(void) {
  Kernel *kernels[] = {crossing, crossing_at_input, downwards_stencil, pivot, accumulator, shortest_paths, overtaking, one_speed, scattered};
  for (unsigned k = 0; k < sizeof kernels / sizeof *kernels; k++)
    for (int n = -1; n < 72; n++) {
      unsigned hash = 0, cells[5248];
      for (int m = -3; m < (kernels[k] == shortest_paths ? -2 : 92); m++) {
        int used = kernels[k] == shortest_paths ? 5248 : 384;
        for (int i = 0; i < used; i++) cells[i] = i * 2654435761u >> 9;
        hash = hash * 31 + kernels[k](cells + 96, n, m);
        for (int i = 0; i < used; i++) hash = hash * 31 + cells[i];
      }
      printf("%u %d %x\n", k, n, hash);
    }
}
#endif
