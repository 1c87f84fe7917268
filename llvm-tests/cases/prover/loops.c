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

void digits(unsigned long value, unsigned long base) {
  if (base < 2) return;
  for (int count = 0; value != 0; count++, value /= base) {
    if (input()) PROVED(count < 64);
    if (input()) REFUSED(count < 63);
  }
}
void digits_of_base_one(unsigned long value, unsigned long base) {
  for (int count = 0; value != 0; count++, value /= base)
    if (input()) REFUSED(count < 64);
}
void signed_digits(int value) {
  int count = 0;
  do count++; while (value /= 10);
  if (input()) PROVED(count <= 10);
  if (input()) REFUSED(count <= 9);
}
void shifted_sign(int value) {
  for (int count = 0; value != 0; count++, value >>= 1)
    if (input()) REFUSED(count < 64);
}
void varint(unsigned long value) {
  int count = 0;
  for (; value >= 128; value >>= 7) count++;
  if (input()) PROVED(count <= 9);
  if (input()) REFUSED(count <= 8);
}
void doubling(unsigned n) {
  int levels = 0;
  for (unsigned long width = 1; width < n; width *= 2) levels++;
  if (input()) PROVED(levels <= 32);
  if (input()) REFUSED(levels <= 31);
}
void doubling_that_wraps(unsigned n) {
  for (unsigned width = 1, levels = 0; width < n; width *= 2, levels++)
    if (input()) REFUSED(levels <= 32);
}

void beside_a_counter(long start) {
  long at = start;
  for (int i = 0; i < 6; i++, at += 4) {
    if (input()) PROVED(at - start <= 20);
    if (input()) REFUSED(at - start < 20);
  }
}

void until_a_masked_counter_is_equal(unsigned long n, unsigned long size) {
  if (n > 0xffff || size < n) return;
  for (unsigned long i = 0; (i & 0xffff) != n; i++)
    if (input()) PROVED(i < size);
  for (unsigned long i = 0; (i & 0x7fff) != n; i++)
    if (input()) REFUSED(i < size);
}

// `out == i + j` holds at the start only because `out` starts from the sum of what the others start from.
void merge_backwards(unsigned a, unsigned b) {
  if (a > 1000 || b > 1000) return;
  for (unsigned i = a, j = b, out = a + b; i > 0 && j > 0; out--) {
    if (input()) PROVED(out > i);
    if (input()) i--; else j--;
  }
}
void merge_backwards_into_less(unsigned a, unsigned b) {
  if (a > 1000 || b > 1000) return;
  for (unsigned i = a, j = b, out = a + b - 1; i > 0 && j > 0; out--) {
    if (input()) REFUSED(out > i);
    if (input()) i--; else j--;
  }
}

void cheapest(const unsigned short *cost, int n) {
  if (n < 1) return;
  int best = -1, least = 65536;
  for (int i = 0; i < n; i++)
    if (cost[i] < least) least = cost[i], best = i;
  PROVED(best >= 0);
}
void perhaps_none(const unsigned short *cost, int n) {
  if (n < 1) return;
  int best = -1, least = 65535;
  for (int i = 0; i < n; i++)
    if (cost[i] < least) least = cost[i], best = i;
  REFUSED(best >= 0);
}
