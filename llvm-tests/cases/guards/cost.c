// A guard stands only where it pays, and its remark speaks the source's terms.
// RUN: %clang -O2 -g -Rpass=octalias -c %s -o %t.o 2>&1 | FileCheck %s --implicit-check-not='fast copy'
// RUN: %clang -Os -Rpass=octalias -c %s -o %t.o 2>&1 | not grep 'fast copy'
// RUN: %clang -Oz -Rpass=octalias -c %s -o %t.o 2>&1 | not grep 'fast copy'
// RUN: %clang -O2 -flto=thin -Rpass=octalias -c %s -o %t.o 2>&1 | not grep 'fast copy'
// RUN: OCTALIAS_OPTIONS=no-guards %clang -O2 -Rpass=octalias -c %s -o %t.o 2>&1 | not grep 'fast copy'
// RUN: OCTALIAS_OPTIONS=verify %clang -O2 -Rpass=octalias -c %s -o %t.o 2>&1 | not grep 'fast copy'

#include <stddef.h>

#define BOUND(index, length) if ((index) >= (length)) __builtin_trap()

void plain(int *table, size_t size, size_t rows, size_t width, size_t stride) {
  for (size_t y = 0; y < rows; y++)
    for (size_t x = 0; x < width; x++) {
      // CHECK: cost.c:[[@LINE+2]]:{{.*}} made a fast copy of the loop, which skips 1 check; it runs if 0 <= stride and
      // CHECK-SAME: width * stride + rows <= stride + size
      BOUND(x * stride + y, size);
      table[x * stride + y] += 1;
    }
}

__attribute__((cold)) void cold(int *table, size_t size, size_t rows, size_t width, size_t stride) {
  for (size_t y = 0; y < rows; y++)
    for (size_t x = 0; x < width; x++) {
      BOUND(x * stride + y, size);
      table[x * stride + y] += 1;
    }
}

// It may leave at once.
size_t search(const int *table, size_t size, size_t rows, size_t stride) {
  for (size_t y = 0; y < rows; y++) {
    BOUND(y * stride, size);
    if (table[y * stride] == 0) return y;
  }
  return 0;
}

size_t rarely_found(const int *table, size_t size, size_t rows, size_t stride) {
  for (size_t y = 0; y < rows; y++) {
    // CHECK: cost.c:[[@LINE+1]]:{{.*}} made a fast copy of the loop
    BOUND(y * stride, size);
    if (__builtin_expect(table[y * stride] == 0, 0)) return y;
  }
  return 0;
}

// LLVM vectorises it with its check in place.
void vectorised(int *table, size_t size, size_t width) {
  for (size_t x = 0; x < width; x++) {
    BOUND(x, size);
    table[x] += 1;
  }
}
