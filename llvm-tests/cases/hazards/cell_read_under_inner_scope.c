// Each call of `step` uses only one of its two pointers, so `restrict` is kept. Its scopes hold for one iteration, and do
// not make *limit one value for the whole loop. The check must fail.
// RUN: %clang -O2 %s -o %t && %t | FileCheck %s
// CHECK: check failed

#include <stdio.h>
#include <stdlib.h>
static inline void step(const unsigned *restrict limit, unsigned *restrict out, int reads, unsigned *pos) {
  if (reads) {
    unsigned n = *limit;
    if (*pos > n) { puts("check failed"); exit(0); }
    if (*pos < n) ++*pos;
  } else
    *out = 0;
}
__attribute__((noinline)) unsigned f(unsigned *a, unsigned *b, const char *what, int n) {
  unsigned pos = 0;
  for (int k = 0; k < n; k++) step(a, b, what[k], &pos);
  return pos;
}
int main(int argc, char **argv) { unsigned a = 500; printf("pos %u\n", f(&a, &a, "\1\0\1", 2 + argc)); }
