// An offset of -1 and a limit of SIZE_MAX take the fast copy, and the loop that is left has no marks against it.
// The RUN lines make the fast copy multiply by another number, to show which copy ran.
// RUN: %plain-clang -O2 -DKERNELS -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o %t.plain.ll
// RUN: %opt -passes='octalias<no-guards>' %t.plain.ll -S -o %t.ll
// RUN: not grep isvectorized %t.ll
// RUN: awk '/^define/ { seen = 0 } /mul .*, 1001/ && ++seen == 3 { sub(/1001/, "2002") } 1' %t.ll > %t.marked.ll
// RUN: %plain-clang %s %t.marked.ll -o %t && %t | FileCheck %s
// By default a guard takes the loop. Its fast copy comes first.
// RUN: %opt -passes=octalias %t.plain.ll -S -o %t.ll
// RUN: not grep isvectorized %t.ll
// RUN: awk '/^define/ { seen = 0 } /mul .*, 1001/ && ++seen == 1 { sub(/1001/, "2002") } 1' %t.ll > %t.marked.ll
// RUN: %plain-clang %s %t.marked.ll -o %t && %t | FileCheck %s

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

void shifted(unsigned *restrict out, const unsigned *in, size_t from, size_t to, size_t offset, size_t size);

#ifdef KERNELS
void shifted(unsigned *restrict out, const unsigned *in, size_t from, size_t to, size_t offset, size_t size) {
  // It keeps LLVM from vectorising the loop as it is.
  float weight = 0;
  for (size_t i = from; i < to; i++) {
    weight = weight / 2 + in[0];
    if (i + offset >= size) exit(0);
    out[i] = in[i + offset] * 1001;
  }
  out[0] = weight;
}
#else
static unsigned in[64], out[64];

static void show(const char *what, size_t to, size_t offset, size_t size) {
  shifted(out, in, 1, to, offset, size);
  printf("%s: %u\n", what, out[to - 1]);
}

int main(void) {
  for (int i = 0; i < 64; i++) in[i] = 1;
  // CHECK: plain: 2002
  show("plain", 40, 1, 64);
  // CHECK: negative offset: 2002
  show("negative offset", 40, -1, 64);
  // CHECK: no limit: 2002
  show("no limit", 40, 0, SIZE_MAX);
  // CHECK: short: 1001
  show("short", 4, 0, 64);
  // CHECK-NOT: before the start
  show("before the start", 40, -2, SIZE_MAX);
}
#endif
