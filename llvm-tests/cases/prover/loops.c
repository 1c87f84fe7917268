// Loops: closed forms, one step back, induction, and cycles with several entries.
// RUN: %S/inputs/judge.sh %plugin %s | not grep .
#include "inputs/claims.h"

void in_step(int n) {
  if (n > 1000) return;
  for (int i = 0, at = 5; i < n; i++, at += 7) {
    PROVED(at == 7 * i + 5);
    REFUSED(at < 7 * n - 2);
  }
}

void uneven(unsigned n) {
  if (n > 1000) return;
  for (unsigned i = 0, at = 0; i < n; i++) {
    PROVED(at <= 3 * i);
    if (input()) at += 1; else at += 3;
    REFUSED(at < 3 * n);
  }
}

void rotated(int a, int b, int n) {
  if (a + b >= n) return;
  do {
    PROVED(a + b < n);
    a += input();
  } while (a + b < n);
}
void rotated_unguarded(int a, int b, int n) {
  do {
    REFUSED(a + b < n);
    a += input();
  } while (a + b < n);
}

void until_equal(unsigned n) {
  if (n > 1000) return;
  for (unsigned i = 0; i != 4 * n; i += 4)
    if (input()) PROVED(i + 3 < 4 * n);
  for (unsigned i = 0; i != 2 * n; i += 4)
    if (input()) REFUSED(i < 2 * n);
}

void halving(unsigned n) {
  unsigned base = 0, span = n;
  while (span > 1) {
    unsigned half = span / 2;
    if (input()) PROVED(base + half < n);
    if (input()) REFUSED(base + span < n);
    if (input()) base += half;
    span -= half;
  }
}

void rising(int start) {
  for (int i = start; input(); i += input() & 0xffffff)
    if (i & 1) PROVED(i >= start);
  for (unsigned i = start; input(); i += input() & 0xffffff)
    if (i & 1) REFUSED(i >= (unsigned)start);
}

#define STEP if (input()) lo++; else hi--; if (lo == hi) return;
void long_way_round(int n) {
  if (n < 1) return;
  for (int lo = 0, hi = n;;) {
    STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP STEP
    if (input()) PROVED(lo + 1 <= n);
    if (input()) REFUSED(lo + 2 <= n);
    STEP
  }
}

void two_entries(void) {
  int i = 0;
  if (input()) goto second;
first:
  if (input()) PROVED(i <= 10);
  if (input()) REFUSED(i <= 9);
  if (i >= 10) return;
  i++;
second:
  if (input()) goto first;
  if (i < 10) i++;
  goto first;
}

void running_cursor(int height, int width) {
  if (width < 0) return;
  for (int y = 0, at = 0; y < height; y++)
    for (int x = 0; x < width; x++, at++) {
      if (input()) PROVED(at < height * width);
      if (input()) REFUSED(at + 1 < height * width);
    }
}
void running_cursor_that_skips(int height, int width) {
  if (width < 0) return;
  for (int y = 0, at = 0; y < height; y++, at += input() & 1)
    for (int x = 0; x < width; x++, at++)
      if (input()) REFUSED(at < height * width);
}

void counted_in_a_nest(void) {
  unsigned count = 0;
  for (int i = 0; i < 5; i++)
    for (int j = 0; j < 3; j++)
      if (input()) count++;
  if (input()) PROVED(count <= 15);
  if (input()) REFUSED(count <= 14);
}

#define TURN while (input()) if (++head == 8) head = 0;
void many_in_a_row(void) {
  int head = 0;
  TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN TURN
  if (input()) PROVED(head < 8);
  if (input()) REFUSED(head < 7);
}

void signed_halves(int n) {
  if (n < 1 || n > 4096) return;
  for (int lo = 0, hi = n; lo < hi;) {
    int middle = lo + (hi - lo) / 2;
    if (input()) PROVED(middle * middle < 4096 * 4096);
    if (input()) REFUSED(middle > 0);
    if (input()) lo = middle + 1; else hi = middle;
  }
  for (int x = -n; input(); x /= 2)
    if (input()) REFUSED(x < 0);
}
