// The load under `mode` never runs, so its `nuw` address does not show that p[i] is not a[0] in the other arm.
// The check must fail.
// RUN: %clang -O2 %s -o %t && %t | FileCheck %s
// CHECK: check failed

#include <stdio.h>
#include <stdlib.h>
volatile long sink;
__attribute__((noinline)) int f(int *a, long i, int mode, int c, int v) {
  int *p = a + 2;
  if (mode) {
    sink = 2;
    return p[(unsigned long)i];
  }
  p[i] = 1;
  if (c == 1) { a[0] = v; sink = 1; }
  else if (c == 2) { sink = 4; a[1] = v; }
  else { p[i] = 2; sink = 3; sink = 5; }
  int y = p[i];
  if (y > 2) { puts("check failed"); exit(0); }
  return y;
}
int main(int argc, char **argv) { int a[4] = {0}; printf("got %d\n", f(a, -2 * argc, 0, argc, 99)); }
