// The number of iterations has a constant of more than 64 bits, so there is no test of the length.
// RUN: %clang -O2 -Rpass=octalias -c %s -o %t 2>&1 | FileCheck %s
// CHECK: made a fast copy of the loop

#include <stdint.h>
#include <stdlib.h>
void f(unsigned *a, size_t n, size_t mask, size_t k, int64_t from) {
  for (int round = 0; round < 100; round++)
    for (int64_t i = from; i < INT64_MAX; i++) {
      if ((i & mask) + k >= n) abort();
      a[(i & mask) + k] += i;
    }
}
