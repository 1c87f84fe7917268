// With a length of `(size_t)-1`, the indices can wrap and all pass, while the one test for them all fails.
// RUN: %clang -O2 %s -o %t && %t | FileCheck %s
// CHECK: 61

#include <stdio.h>
#include <stdlib.h>
#define AT(k) (i + k < length ? a[(long)(i + k)] : (abort(), 0))
__attribute__((noinline)) int f(const char *a, size_t i, int n) {
  size_t length = n;
  int sum = AT(0);
  sum += AT(3);
  sum += AT(4);
  sum += AT(5);
  sum += AT(6);
  return sum + AT(7);
}
int main(void) {
  static char a[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13};
  volatile int n = -1;
  volatile size_t i = -3;
  printf("%d\n", f(a + 8, i, n));
}
