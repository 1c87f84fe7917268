// Without its check, LLVM would vectorise the first loop as if `i & 7` never wrapped.
// RUN: %clang -O2 -Rpass='loop-vectorize|octalias' %s -o %t 2>&1 | FileCheck %s
// RUN: %plain-clang %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

#include <stdio.h>
#include <stdlib.h>

#define KERNEL(name, index) \
  __attribute__((noinline)) void name(short *out, short *table, unsigned length, unsigned k, unsigned n) { \
    for (unsigned i = 0; i < n; i++) { \
      if (index >= length) abort(); \
      out[i] *= table[index]; \
    } \
  }

// CHECK: narrow_wrap.c:[[@LINE+2]]:{{.*}} made a fast copy
// CHECK-NOT: narrow_wrap.c:[[@LINE+1]]:{{.*}} vectorized loop
KERNEL(masked, (i & 7) + k)

// CHECK: narrow_wrap.c:[[@LINE+1]]:{{.*}} vectorized loop
KERNEL(widened, (i & 127) + (size_t)k)

__attribute__((optnone)) int main(void) {
  short out[200], table[204];
  for (int i = 0; i < 204; i++) out[i % 200] = 1, table[i] = i;
  masked(out, table, 12, 4, 200);
  widened(out, table, 204, 4, 200);
  for (int i = 0; i < 200; i++) printf("%d\n", out[i]);
}
