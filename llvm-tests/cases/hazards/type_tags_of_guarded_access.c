// Each slot of allocated memory is read as a float and later reused for an int, which C allows. The vectoriser ignores
// the type tags of a guarded access, so the loop is not parallel on their word.
// RUN: %clang -O2 -mllvm -force-vector-width=4 %s -o %t && %t | FileCheck %s
// CHECK: {{^}}1.5

#include <stdio.h>
#include <stdlib.h>
__attribute__((noinline)) void kernel(void *buf, int *restrict w, const int *restrict want, float *restrict out, int n) {
  for (int i = 0; i < n; i++) {
    ((int *)buf)[i] = i;
    if (want[i]) out[i] = ((float *)buf)[i + 1];
    w[i] = w[n + i] + 1;
  }
}
int main(void) {
  float *buf = malloc(65 * 4);
  static int w[128], want[64]; static float out[64];
  for (int i = 0; i < 65; i++) buf[i] = i + 0.5f;
  for (int i = 0; i < 64; i++) want[i] = 1;
  volatile int n = 64;
  kernel(buf, w, want, out, n);
  printf("%g\n", out[0]);
}
