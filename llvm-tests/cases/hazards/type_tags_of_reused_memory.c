// Each slot of allocated memory is read as a float and later reused for an int, which C allows. So the type tags of
// two moving pointers do not make the loop parallel.
// RUN: %clang -O2 %s -o %t && %t | FileCheck %s
// CHECK: {{^}}1.5

#include <stdio.h>
#include <stdlib.h>
__attribute__((noinline)) void kernel(int *to, const float *from, int *restrict w, float *restrict out, int n) {
  for (int i = 0; i < n; i++) {
    to[i] = i;
    out[i] = from[i + 1];
    w[i] = w[n - 1 - i] + 1;
  }
}
int main(void) {
  void *buf = malloc(257 * 4);
  static int w[256]; static float out[256];
  for (int i = 0; i < 257; i++) ((float *)buf)[i] = i + 0.5f;
  volatile int n = 256;
  kernel(buf, buf, w, out, n);
  printf("%g\n", out[0]);
}
