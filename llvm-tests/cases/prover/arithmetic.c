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
