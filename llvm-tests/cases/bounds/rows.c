// The rows of variable-length matrices have bounds of their own.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdlib.h>
#include <string.h>

#define SMALL(x) if (x < 2 || x > 100) return

void local(int n, int k) {
  SMALL(n); SMALL(k);
  int m[n][k];
  m[0][k - 1] = 0; // expect: safe
  m[0][k] = 0;     // expect: unsafe
  m[1][-1] = 0;    // expect: unsafe
  m[0][2] = 0;     // expect: may-overrun
  for (int i = 0; i < n - 1; i++)
    for (int j = 0; j <= k; j++)
      m[i][j] = 0; // expect: unsafe
}

void allocated(int n, int k) {
  SMALL(n); SMALL(k);
  int (*m)[k] = malloc(n * sizeof *m);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < k; j++)
      m[i][j] = 0; // expect: safe
  m[0][k] = 0;     // expect: unsafe
}

void parameter(int n, int k, int m[n][k]) {
  SMALL(k);
  m[0][k - 1] = 0; // expect: no-size
  m[0][k] = 0;     // expect: unsafe
}

void wide(size_t n, size_t k) {
  SMALL(n); SMALL(k);
  int (*m)[k] = malloc(n * sizeof *m);
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < k; j++)
      m[i][j] = 0; // expect: safe
  m[0][k] = 0;     // expect: may-overrun
}

void cube(int n, int k, int l) {
  SMALL(n); SMALL(k); SMALL(l);
  int t[n][k][l];
  t[0][0][l - 1] = 0; // expect: safe
  t[0][0][l] = 0;     // expect: unsafe
  t[0][k][0] = 0;     // expect: not-safe
  int *all = t[0][0];
  all[k * l] = 0; // expect: may-overrun
}

static void clear(int *row, int count) {
  for (int j = 0; j < count; j++) row[j] = 0; // expect: may-overrun
}

static void corner(int k, int m[][k]) {
  m[1][k - 1] = 0; // expect: safe
}

void pointers(int k) {
  SMALL(k);
  int m[4][k], *first = m[0], (*rest)[k] = m + 1;
  first[k] = 0;                 // expect: may-overrun
  (&m[0][0])[k] = 0;            // expect: may-overrun
  rest[1][0] = 0;               // expect: safe
  memset(m[0], 0, sizeof m);    // expect: safe
  memset(m[1], 0, sizeof *m);   // expect: safe
  memset(m[1], 0, sizeof *m + 1); // expect: may-overrun
  clear(m[1], k + 1);
  corner(k, m + 1);
}

void by_hand(long i, long k, unsigned u) {
  SMALL(k); SMALL(u);
  if (i < 0 || i > 3) return;
  int a[1000];
  long kept = u;
  a[i * k + k] = 0;       // expect: safe
  (a + i * k)[k - 1] = 0; // expect: safe
  (a + i * k)[k + 1] = 0; // expect: may-overrun
  (a + i * u)[u] = 0;     // expect: may-overrun
  (a + i * kept)[u] = 0;  // expect: may-overrun
}
