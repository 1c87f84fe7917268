// A program's own `minimum` and `maximum` are not llvm.minimum and llvm.maximum. The check must fail.
// RUN: %plain-clang -DLIB -c %s -o %t.o && %clang -O2 %s %t.o -o %t && %t | FileCheck %s
// CHECK: check failed

#include <stdio.h>
#include <stdlib.h>
#ifdef LIB
/* The program's own helpers: the argument of least, or greatest, magnitude. */
double minimum(double a, double b) { return a * a < b * b ? a : b; }
double maximum(double a, double b) { return a * a > b * b ? a : b; }
#else
double minimum(double, double), maximum(double, double);
__attribute__((noinline)) int slot(int x) {
  int i = (int)maximum(minimum(x, 255), 0);
  if (i < 0 || i > 255) { puts("check failed"); exit(0); }
  return i;
}
int main(int argc, char **argv) { printf("slot %d\n", slot(-7 * argc)); }
#endif
