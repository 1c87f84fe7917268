// Case splits on merges, and on the conditions of the paths into a block.
// RUN: %S/inputs/judge.sh %plugin %s | not grep .
#include "inputs/claims.h"

void magnitude(int x) {
  if (x < -1000) return;
  int y = x;
  if (y < 0) y = -y;
  if (y <= 69) PROVED(x >= -69);
  if (y <= 69) REFUSED(x >= -68);
}

void either(int i, int m, int n) {
  if (m > n) return;
  if (i < m || i < n) PROVED(i < n);
}
void neither(int i, int m, int n) {
  if (i < m || i < n) REFUSED(i < n);
}

void conjunction(int i, int n) {
  while (i < n && input()) {
    PROVED(i < n);
    i += input();
    REFUSED(i < n);
  }
}

void cases(int x) {
  switch (x) {
  case 3:
  case 5:
    PROVED(x >= 3);
    REFUSED(x >= 4);
    break;
  default:
    PROVED(x != 5);
    REFUSED(x != 4);
  }
}

void tested_again(int n) {
  int size = 0;
  if (n > 0) size = 8;
  if (input()) input();
  if (n > 1) PROVED(size == 8);
  if (n > -1) REFUSED(size == 8);
}
