// Each claim needs one family of domains. Those for floats and acceleration have folders of their own.
// RUN: %S/inputs/judge.sh %plugin %s | not grep .
// RUN: for family in octagons disequalities congruences affine tables linearisation; do \
// RUN:   %S/inputs/judge.sh %plugin %s no-$family | grep "REFUSED:.*// $family" || exit; \
// RUN: done
// RUN: %S/inputs/judge.sh %plugin %s no-trapezoids | grep "REFUSED:.*// affine"
#include "inputs/claims.h"

void trailing(void) {
  int ahead = 0, behind = 0;
  while (input() && ahead < 1000)
    if (input()) ahead += 2; else behind = ahead - 1;
  if (ahead < 5) PROVED(behind < 5); // octagons
  if (ahead < 5) REFUSED(behind < 3);
}

void never_equal(int x, int y) {
  if (x == y) return;
  while (input()) {
    int z = input();
    if (x <= y && y <= z) y = z;
    else if (y <= x && x <= z) x = z;
  }
  if (input()) PROVED(x != y); // disequalities
  REFUSED(x < y);
}

void residues(void) {
  unsigned x = 0;
  while (input() && x < 1000) x = input() ? x + 6 : x * 7;
  if (input()) PROVED(x % 3 == 0); // congruences
  REFUSED(x % 4 == 0);
}

void merged(int m, int n) {
  int a = 0, b = 0, out = 0;
  while (a < m && b < n && out < 10000)
    if (input()) a++, out += 2; else b += 3, out += 3;
  if (2 * a + b < 9) PROVED(out < 9); // affine
  if (a + b < 9) REFUSED(out < 9);
}

void looked_up(int i, int j) {
  static const unsigned char order[8] = {0, 7, 14, 5, 12, 3, 10, 1};
  if (input()) PROVED(order[i & 7] < 15); // tables
  if ((i & 7) != (j & 7)) PROVED(order[i & 7] != order[j & 7]);
  REFUSED(order[i & 7] < 14);
}

void middle(unsigned lo, unsigned hi) {
  if (lo < hi) PROVED(lo + (hi - lo) / 2 < hi); // linearisation
  if (lo < hi) REFUSED(lo + (hi - lo) / 2 > lo);
}
