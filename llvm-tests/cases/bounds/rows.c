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

void first_row(int n, int k) {
  SMALL(n); SMALL(k);
  int m[n][k], (*p)[k] = malloc(n * sizeof *p);
  (*m)[k - 1] = 0; // expect: safe
  (*m)[k] = 0;     // expect: may-overrun
  *(*m + k) = 0;   // expect: may-overrun
  p[1][0] = 0;     // expect: safe
  (*p)[k - 1] = 0; // expect: safe
  (*p)[k] = 0;     // expect: may-overrun
  (*++p)[k] = 0;   // expect: not-safe
}

void first_row_of_cube(int k, int l) {
  SMALL(k); SMALL(l);
  int t[4][k][l];
  (**t)[l - 1] = 0;   // expect: safe
  (**t)[l] = 0;       // expect: may-overrun
  (*t[1])[0] = 0;     // expect: safe
  (*t[1])[l] = 0;     // expect: not-safe
  (*t)[k][0] = 0;     // expect: not-safe
}

static void past_first(int k, int m[][k]) {
  (*m)[k] = 0; // expect: may-overrun
}

int fixed[4][5];
struct holder { int cells[4][5], end; };

void first_row_of_fixed(struct holder *h, int k) {
  SMALL(k);
  int m[4][5], (*p)[5] = m, (*heap)[5] = malloc(sizeof m), variable[4][k];
  past_first(k, variable);
  (*m)[4] = (*p)[4] = (*heap)[4] = (*fixed)[4] = (*h->cells)[4] = 0; // expect: safe
  (*m)[5] = 0;        // expect: unsafe
  (*p)[5] = 0;        // expect: unsafe
  (*heap)[5] = 0;     // expect: not-safe
  (*fixed)[5] = 0;    // expect: unsafe
  (*h->cells)[5] = 0; // expect: unsafe
  *(*m + 5) = 0;      // expect: not-safe
  *(*fixed + 5) = 0;  // expect: not-safe
  *(*heap + 5) = 0;   // expect: not-safe
}
