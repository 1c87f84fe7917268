// The header of the split loop has no phi and starts with a debug record. A new phi must go before that.
// RUN: OCTALIAS_OPTIONS=no-guards %clang -O1 -g -fverify-intermediate-code -Rpass=octalias -c %s -o %t.o 2>&1 | FileCheck %s
// RUN: %clang -O1 -g -fverify-intermediate-code -Rpass=octalias -c %s -o %t.o 2>&1 | FileCheck %s --check-prefix=GUARD
// CHECK: split the loop
// GUARD: made a fast copy of the loop

struct cursor { long pos; };
static inline long next(struct cursor *c) { return c->pos; }
void fill(struct cursor *c, char *buf, long len, long n) {
  long p;
  c->pos = 0;
  do {
    p = next(c);
    if (p >= len) __builtin_trap();
    buf[p] = 1;
    c->pos = p + 1;
  } while (p + 1 < n);
}
