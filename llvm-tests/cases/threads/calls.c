// A loop is threaded through its calls if their sections are apart, and if they would do the same on any thread.
// RUN: bash %S/inputs/check.sh %s %clang

#include <stdlib.h>

#include "inputs/sweep.h"

__attribute__((noinline)) static void blend(int *to, const int *from, long n) {
  for (long j = 0; j < n; j++) to[j] = to[j] / 2 + from[j];
}

// CHECK: {{^}}rows: LoopThreaded: {{.*}} it runs if
KERNEL(rows) {
  for (long i = 0; i < m; i++) blend(out + i * n, a + i * n, n);
  return 0;
}

// CHECK: {{^}}blend: LoopThreaded:
// CHECK: {{^}}rows_in_a_chain: LoopNotThreaded: {{.*}} may overlap in two iterations
KERNEL(rows_in_a_chain) {
  for (long i = 0; i < m; i++) blend(out + i * 8, out + i * 8 - 8, 8);
  return 0;
}

__attribute__((noinline)) static void butterfly(int *p) { p[0] += p[3], p[3] = p[0] - 2 * p[3]; }

// CHECK: {{^}}blocks: LoopThreaded:
KERNEL(blocks) {
  for (long i = 0; i < m; i++) butterfly(out + 4 * i);
  return 0;
}

// CHECK: {{^}}shingles: LoopNotThreaded: {{.*}} in two iterations
KERNEL(shingles) {
  for (long i = 0; i < m; i++) butterfly(out + 3 * i);
  return 0;
}

__attribute__((noinline)) static void checked(int *p) {
  if (*p < 0) abort();
  ++*p;
}

// CHECK: {{^}}may_fail: LoopNotThreaded: {{.*}} `checked` does
KERNEL(may_fail) {
  for (long i = 0; i < m; i++) checked(out + i);
  return 0;
}

static _Thread_local int bias = 1;
__attribute__((noinline)) static void biased(int *p) { *p += bias; }

// CHECK: {{^}}of_this_thread: LoopNotThreaded: {{.*}} `biased` does
KERNEL(of_this_thread) {
  bias = n;
  for (long i = 0; i < m; i++) biased(out + i);
  return 0;
}

__attribute__((noinline)) static void roomy(int *p) {
  int scratch[1 << 18];
  scratch[*p & 1023] = 1, scratch[*p >> 2 & 1023] = 2, *p = scratch[*p & 1023];
}

// CHECK: {{^}}large_frame: LoopNotThreaded: {{.*}} `roomy` does
KERNEL(large_frame) {
  for (long i = 0; i < m; i++) roomy(out + i);
  return 0;
}

OPAQUE int main(void) {
  SWEEP(large_frame);
  SWEEP(rows), SWEEP(rows_in_a_chain), SWEEP(blocks), SWEEP(shingles), SWEEP(may_fail), SWEEP(of_this_thread);
}
