// Machine integers: an operation is linear only where it cannot wrap, or would be poison that matters.
// RUN: %S/inputs/judge.sh %plugin %s | not grep .
#include "inputs/claims.h"

void bounded(unsigned x) {
  if (x < 100) PROVED(x + 1 > x);
}
void unbounded(unsigned x) {
  REFUSED(x + 1 > x);
}

void flagged(int x, int y) {
  if (x + 1 < y) PROVED(x < y);
}
void unflagged(unsigned x, unsigned y) {
  if (x + 1 < y) REFUSED(x < y);
}

void range_test(int x, int n) {
  if (n >= 0 && (unsigned)x < (unsigned)n) PROVED(x >= 0 && x < n);
  if ((unsigned)x < (unsigned)n) REFUSED(x >= 0);
}

void narrowed(long x, long n) {
  if (0 <= x && x < n && n <= 256) PROVED((unsigned char)x < n && (unsigned char)x == x);
  if (0 <= x && x < n && n <= 257) REFUSED((unsigned char)x == x);
}

void keeps_residue(unsigned long x) {
  if ((int)x > 0) PROVED((x & 0x7fffffff) != 0);
  if ((int)x != 0) REFUSED((x & 0x7fffffff) != 0);
}

void checked(unsigned a, unsigned b, unsigned n) {
  unsigned sum;
  if (!__builtin_add_overflow(a, b, &sum) && sum <= n) PROVED(a <= n);
  if (a + b <= n) REFUSED(a <= n);
}

void unsigned_test_of_a_signed_step(void) {
  int used = 0;
  unsigned left = 64;
  for (int length; (unsigned)(length = input()) <= left; used += length, left -= length) {
    if (input()) PROVED(used + length <= 64);
    if (input()) REFUSED(used + length <= 63);
  }
}
