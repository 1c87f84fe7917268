// LLVM drops the flags of 64-bit indices, so these rows might wrap around and meet. One copy of the loop runs while the
// inputs are too small for that. Where they do wrap, the original loop runs, and reads what it has just written.
// RUN: %clang -O2 %s -o %t -Rpass=octalias -fno-caret-diagnostics 2>&1 | FileCheck %s --implicit-check-not='split the loop'
// RUN: %t

#include <stddef.h>

__attribute__((noinline)) void add_row(unsigned *a, size_t n, size_t i, size_t k) {
  if (i == k) return;
#pragma clang loop vectorize(enable)
  // CHECK: wrapping.c:[[@LINE+1]]:{{.*}} split the loop where an index could wrap around; each piece is parallel
  for (size_t j = 0; j < n; j++) a[i * n + j] += a[k * n + j];
}

// With no pragma, the vectoriser's own check is as cheap as ours.
__attribute__((noinline)) void add_row_plainly(unsigned *a, size_t n, size_t i, size_t k) {
  if (i == k) return;
  for (size_t j = 0; j < n; j++) a[i * n + j] += a[k * n + j];
}

// The rows may be the same, at any size.
__attribute__((noinline)) void add_shifted_row(unsigned *a, size_t n, size_t i, size_t k) {
  for (size_t j = 0; j < n; j++) a[i * n + j + 1] += a[k * n + j];
}

int main(void) {
  static unsigned apart[128], wrapped[128];
  for (int j = 0; j < 128; j++) apart[j] = wrapped[j] = 1;
  volatile size_t n = 63, one = 1, inverse = (size_t)0xefbefbefbefbefbfull; // 63 * inverse == 1
  add_row(apart, n, one, 0);
  add_row(wrapped, n, inverse, 0);
  return apart[62] != 1 || apart[125] != 2 || wrapped[63] != 64;
}
