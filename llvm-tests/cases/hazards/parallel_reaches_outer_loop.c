// The clean-up makes one branch the back edge of `inner` and of `outer`. A parallel property on it then spreads to
// `outer`, which is not parallel.
// RUN: %plain-clang -O1 -DLIB -fno-unroll-loops -S -emit-llvm %s -o - | sed "s/llvm.loop.unroll.disable/unused/" | %opt -passes=octalias -S | FileCheck %s
// CHECK: call void @llvm.sideeffect(){{(, !dbg.*)?$}}
// CHECK: store {{.*}} !llvm.access.group

#ifdef LIB
#define MIX(h) h = (h ^ h >> 7) * 0x9e3779b1u
__attribute__((noinline)) unsigned rows(unsigned *a, int d, int n, int w) {
  if (d < w || d > 1000 || w < 1) return 0;
  for (int k = 0; k < n; k++) a[k] += a[n];
  long i = 0, row, j;
  unsigned h;
outer:
  row = i, i += w, h = row;
  MIX(h); MIX(h); MIX(h); MIX(h); MIX(h); MIX(h); MIX(h); MIX(h);
  if (row >= n) return h;
  j = 0;
inner:
  a[row + j + d] = a[row + j] + (h | 1);
  if (++j < w) goto inner;
  goto outer;
}
#else
#include <stdio.h>
unsigned rows(unsigned *, int, int, int), a[600];
int main(void) { volatile int d = 2, n = 512; volatile unsigned h = rows(a, d, n, 2); printf("%u\n", a[512]); }
#endif
