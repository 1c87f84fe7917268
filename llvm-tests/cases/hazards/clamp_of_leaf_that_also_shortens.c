// A larger `x` lengthens the range of the first check and shortens that of the second, so it must not be clamped.
// RUN: %clang -O2 %s -o %t && %t | FileCheck %s
// CHECK: check failed at 20

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
__attribute__((noinline)) void f(int *a, uint64_t n, uint64_t y, uint64_t lim, unsigned from) {
  uint64_t x = y >> 8;
  for (uint64_t i = 0; i < n; i++) {
    if (i * 64 + from >= x) abort();
    a[i] += 1;
    if (x >= lim - i) { printf("check failed at %d\n", (int)i); exit(0); }
  }
}
int main(void) {
  static int a[100];
  volatile uint64_t n = 100, y = 1ull << 63, lim = (1ull << 55) + 20;
  f(a, n, y, lim, n);
  puts("no check failed");
}
