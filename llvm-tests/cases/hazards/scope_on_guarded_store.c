// `a[63] += i` runs only if n < 64, so it never meets `a[i] = ...`. But given a scope, LICM keeps a[63] in a register
// and, since the array is local, stores it after the loop whether or not the guarded line ran.
// RUN: %clang -O2 %s -o %t && %t | FileCheck %s
// CHECK: {{^}}63

#include <stdio.h>
__attribute__((noinline)) int kernel(const int *in, int n) {
  int a[64] = {0};
  for (int i = 0; i < n; i++) {
    a[i] = in[i];
    if ((in[i] > 5) & (n < 64)) a[63] += i;
  }
  return a[n - 1] + a[in[0]];
}
int main(void) {
  int in[64];
  for (int i = 0; i < 64; i++) in[i] = i;
  volatile int n = 64;
  printf("%d\n", kernel(in, n));
}
