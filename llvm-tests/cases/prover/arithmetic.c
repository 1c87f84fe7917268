// Quotients, remainders, masks and products as linear constraints.
// RUN: %S/inputs/judge.sh %plugin %s | not grep .
#include "inputs/claims.h"

void quarters(unsigned b, unsigned n) {
  if (b < n / 4) PROVED(4 * b + 3 < n);
  if (b < n / 4) REFUSED(4 * b + 4 < n);
}

void towards_zero(int x) {
  if (x < 0) PROVED(x / 2 * 2 >= x);
  if (x < 0) REFUSED(x / 2 * 2 <= x);
}

void multiples(unsigned i, unsigned n) {
  if (i % 4 == 0 && n % 4 == 0 && i < n) PROVED(i + 3 < n);
  if (i % 4 == 0 && n % 2 == 0 && i < n) REFUSED(i + 3 < n);
}

void masks(unsigned x, unsigned y) {
  PROVED((x & ~7u) + (x & 7) == x);
  PROVED((x ^ 1) != x);
  PROVED((x & y) <= y);
  PROVED((x | y) >= x);
  REFUSED((x ^ 1) > x);
}

void remainders(unsigned x, unsigned w) {
  PROVED(x % w < w);
  PROVED(x / w <= x);
  REFUSED(x % w < x);
}

void rows(int i, int k, int j, int l, int n) {
  if (i == k || j < 0 || l < 0 || j >= n) return;
  if (l < n) PROVED(i * n + j != k * n + l);
  if (l <= n) REFUSED(i * n + j != k * n + l);
}

void cells(int r, int c, int h, int w) {
  if (r < 0 || c < 0 || c >= w) return;
  if (r < h) PROVED(r * w + c < h * w);
  if (r <= h) REFUSED(r * w + c < h * w);
}

void extremes(int a, int b) {
  PROVED(__builtin_elementwise_min(a, b) <= __builtin_elementwise_max(a, b));
  REFUSED(__builtin_elementwise_min(a, b) < __builtin_elementwise_max(a, b));
}

void merged_tests(int a, int b, int c) {
  if ((a | b | c) >= 0) PROVED(a >= 0 && c >= 0);
  if ((a & b) >= 0) REFUSED(a >= 0);
}
void merged_bounds(unsigned a, unsigned b) {
  if ((a | b) < 8) PROVED(a * b <= 49);
  if ((a | b) <= 8) REFUSED(a * b <= 49);
}
void both_negative(int a, int b) {
  if ((a & b) < 0) PROVED(b < 0);
  if ((a | b) < 0) REFUSED(b < 0);
}

void varying_shifts(unsigned long x, int coarse) {
  unsigned long part = x >> (coarse ? 7 : 4);
  if (input()) PROVED(16 * part <= x);
  if (input()) PROVED(x / 128 <= part);
  if (input()) REFUSED(17 * part <= x);
  if (input()) REFUSED(x / 127 <= part);
}

void scaled_hash(unsigned hash, unsigned long n) {
  if (n == 0) return;
  if (input()) PROVED(hash * n >> 32 < n);
  if (input()) REFUSED(hash * n >> 31 < n);
}
void scaled_position(int x, int from, int to) {
  if (x < 0 || to <= 0) return;
  if (x < from) PROVED(x * to / from < to);
  if (x <= from) PROVED(x * to / from <= to);
  if (x <= from) REFUSED(x * to / from < to);
}
void scaled_by_a_negative(int x, int from, int to) {
  if (x < from && to > 0) REFUSED(x * to / from < to);
}

static const unsigned char low[4] = {1, 2, 3, 4}, high[4] = {5, 6, 7, 8};
void either_table(int i) {
  int entry = *(input() ? low + i : high + i);
  if (input()) PROVED(entry <= 8);
  if (input()) REFUSED(entry <= 7);
}
void table_or_not(int i, const unsigned char *other) {
  REFUSED(*(input() ? low + i : other) <= 8);
}
