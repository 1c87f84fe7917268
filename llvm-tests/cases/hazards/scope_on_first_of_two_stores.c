// Of two stores through `p`, the first is guarded so that it misses a[i]. If it gets a scope, the vectoriser loses the
// second one's dependence on the load.
// RUN: %clang -O2 -mllvm -force-vector-width=4 %s -o %t && %t | FileCheck %s
// CHECK: {{^}}256

#include <stdio.h>
__attribute__((noinline)) void kernel(int *a, int *restrict log, const int *restrict flag, long d, long n) {
  for (long i = 0; i < n; i++) {
    int v = a[i];
    int *p = &a[i + d];
    if (i + d >= n) *p = -1;
    log[i] = v;
    if (flag[i]) *p = v + 1;
  }
}
int main(void) {
  static int a[300], log[256], flag[256];
  for (int i = 0; i < 256; i++) flag[i] = 1;
  volatile long d = 1, n = 256;
  kernel(a, log, flag, d, n);
  printf("%d\n", a[256]);
}
