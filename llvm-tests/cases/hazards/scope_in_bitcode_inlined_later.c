// A scope that holds for one call. Once `pass` is inlined into the loop in main, LLVM applies it across calls.
// RUN: %clang -O2 -DLIB -emit-llvm -c %s -o %t.bc
// RUN: %plain-clang -O2 -flto -fuse-ld=lld %s %t.bc -o %t && %t | FileCheck %s
// CHECK: {{^}}1

#ifdef LIB
void pass(int *a, const int *restrict marks, int *restrict seen, int lo, int n, int k) {
#pragma nounroll
  for (int i = 0; i < n; i++) {
    if (lo + n <= marks[i] && marks[i] <= k) seen[lo] = a[k];
    a[lo + i] = a[(lo + i) / 2] + 1;
  }
}
#else
#include <stdio.h>
void pass(int *, const int *restrict, int *restrict, int, int, int);
int a[16], seen[16], marks[16];
int main(void) {
  volatile int calls = 2, five = 5, from[2] = {8, 1};
  marks[0] = five;
  for (int c = 0, n = calls; c < n; c++) pass(a, marks, seen, from[c], 1, 8);
  printf("%d\n", seen[from[1]]);
}
#endif
