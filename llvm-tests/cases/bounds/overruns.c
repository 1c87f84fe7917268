// An overrun in a loop is unsafe only in an iteration that the loop must reach.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdio.h>
#include <stdlib.h>

int input(void);
static int a[10], m[4][5];

void counted(int n) {
  for (int i = 0; i <= 10; i++) a[i] = 0;        // expect: unsafe
  for (int i = 0; i < 10; i++) a[i + 1] = 0;     // expect: unsafe
  for (int i = 0; i < 10; i++) a[i - 1] = 0;     // expect: unsafe
  for (int i = 10; i >= 0; i--) a[i] = 0;        // expect: unsafe
  for (int i = 9; i >= 0; i--) a[i - 1] = 0;     // expect: unsafe
  for (int i = 0; i != 11; i++) a[i] = 0;        // expect: unsafe
  for (size_t i = 0; i <= 10; i++) a[i] = 0;     // expect: unsafe
  for (char i = 0; i <= 10; i++) a[i] = 0;       // expect: unsafe
  for (int i = 0; i <= 10; i += 2) a[i] = 0;     // expect: unsafe
  for (int i = 0; i <= 10; i += 3) a[i] = 0;     // expect: safe
  for (int i = 0; i <= 10; i++) a[10 - i] = 0;   // expect: unsafe
  for (int i = 0; i < 1000; i++) a[i] = 0;       // expect: unsafe
  for (int i = 0; i <= n; i++) a[i] = 0;         // expect: may-overrun
  for (int i = 0; i <= 10; i++) a[i % 10] = 0;   // expect: safe
  for (int i = 0, k = 0; i < 6; i++, k += 2) a[k] = 0; // expect: unsafe
  int i = 0;
  do a[i] = 0; while (++i <= 10); // expect: unsafe
  i = 0;
  do a[i] = 0; while (++i < 10); // expect: safe
  i = 0;
  while (i++ < 10) a[i] = 0; // expect: unsafe
  i = 11;
  while (i--) a[i] = 0; // expect: unsafe
}

int may_end_early(int n) {
  for (int i = 0; i <= 10; i++)
    if (a[i] == n) break; // expect: may-overrun
  for (int i = 0; i <= 10; i++) {
    a[i] = 0; // expect: may-overrun
    if (i == n) return 1;
  }
  for (int i = 0; i <= 10; i++) {
    if (i == n) exit(1);
    a[i] = 0; // expect: may-overrun
  }
  for (int i = 0; i <= 10; i++) a[i] = input();      // expect: may-overrun
  for (int i = 0; i <= 10 && i < n; i++) a[i] = 0;   // expect: may-overrun
  for (int i = 0; i <= 10; i++) printf("%d", a[i]);  // expect: unsafe
  for (int i = 0; i <= 10; i++) a[i] = rand();       // expect: unsafe
  for (int i = 0; i <= 10; i++) {
    a[i] = 0; // expect: may-overrun
    if (a[0]) i += 5;
  }
  return 0;
}

void may_be_skipped(int n, const int *flags) {
  for (int i = 0; i <= 10; i++)
    if (flags[i]) a[i] = 0; // expect: may-overrun
  for (int i = 0; i <= 10; i++)
    if (i != n) a[i] = 0; // expect: may-overrun
  for (int i = 0; i <= 10; i++)
    if (i % 2 == 0) a[i] = 0; // expect: unsafe
  for (int i = 0; i <= 10; i++)
    if (i % 2 == 1) a[i] = 0; // expect: safe
  for (int i = 0; i <= 10; i++)
    if (n) a[i] = 0; // expect: unsafe
  for (int i = 0; i <= 10; i++) {
    if (flags[i]) n++;
    a[i] = n; // expect: unsafe
  }
}

void nests(int n, const int *counts) {
  for (int i = 0; i <= 4; i++)
    for (int j = 0; j < 5; j++) m[i][j] = 0; // expect: unsafe
  for (int i = 0; i < 4; i++)
    for (int j = 0; j <= 5; j++) m[i][j] = 0; // expect: unsafe
  for (int i = 0; i < 5; i++)
    for (int j = 0; j < 3; j++) a[2 * i + j] = 0; // expect: unsafe
  for (int i = 0; i <= 10; i++)
    for (int j = 0; j <= i; j++) a[j] = 0; // expect: unsafe
  for (int i = 0; i <= 10; i++)
    for (int j = i; j < 10; j++) a[i] = 0; // expect: safe
  for (int i = 0; i <= 10; i++)
    for (int j = 0; j < n; j++) a[i] = 0; // expect: unsafe
  for (int i = 0; i <= 10; i++)
    for (int j = i; j < n; j++) a[i] = 0; // expect: may-overrun
  for (int i = 0; i <= 10; i++)
    for (int j = 0, count = counts[i]; j < count; j++) a[i] = 0; // expect: may-overrun
}

void flattened(int rows, int cols) {
  if (rows < 1 || cols < 1 || rows > 1000 || cols > 1000) return;
  int *cells = malloc(sizeof *cells * rows * cols);
  for (int i = 0; i < rows; i++)
    for (int j = 0; j <= cols; j++) cells[i * cols + j] = 0; // expect: unsafe
}

void dead_code(int n) {
  if (n > 5 && n < 3) a[10] = 0; // expect: unreachable
  if (n > 5 && n < 7) a[10] = 0; // expect: unsafe
  for (int i = 10; i < 10; i++) a[i] = 0; // expect: unreachable
}

void bubble(void) {
  int a[8] = {0};
  for (int i = 0; i < 8; i++)
    for (int j = 0; j < 7 - i; j++)
      a[j] = a[j + 1]; // expect: safe
  for (int i = 0; i < 8; i++)
    for (int j = 0; j < 8 - i; j++)
      a[j] = a[j + 1]; // expect: unsafe
}
