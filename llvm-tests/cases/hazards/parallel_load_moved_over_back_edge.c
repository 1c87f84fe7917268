// The header is too large to rotate, so GVN may move the load of a[i] to the end of the iteration before, with its
// access group. The store to a[i] then depends on another iteration.
// RUN: %plain-clang -O2 -Xclang -disable-llvm-passes -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes='function(mem2reg,octalias),default<O3>' -force-vector-width=4 %t.ll | lli | FileCheck %s
// CHECK: {{^}}222

#include <stdio.h>
#define MIX(h) h = (h ^ h >> 7) * 0x9e3779b1u
__attribute__((noinline)) unsigned f(unsigned *a, unsigned *restrict b, int n, unsigned x) {
  unsigned old, h, last = 0;
  long i = 0, m = n;
  a[0] = x;
  for (;; i++) {
    old = a[i];
    h = a[i + m];
    MIX(h); MIX(h); MIX(h); MIX(h); MIX(h); MIX(h);
    a[i] = h;
    old ^= 1;
    if (i + 1 >= m) break;
    if (h % 64) b[i] = h;
    last = old;
  }
  return last;
}
int main(void) {
  static unsigned a[512], b[256];
  for (int i = 0; i < 512; i++) a[i] = i;
  volatile int n = 225;
  printf("%u\n", f(a, b, n, 0));
}
