// The result of a callee that is too large to inline keeps its order to the arguments, and no closer one.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdlib.h>

int input(void);
#define FOUR(x) x x x x
#define BULK FOUR(FOUR(FOUR(if (input()) input();)))

static int find(int n) {
  BULK
  for (int i = 0; i < n; i++)
    if (input()) return i;
  return -1;
}

static size_t lower_bound(size_t n) {
  BULK
  size_t low = 0, high = n;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (input()) low = middle + 1; else high = middle;
  }
  return low;
}

static int clamp(int x, int n) {
  BULK
  if (x >= n) x = n - 1;
  return x < 0 ? 0 : x;
}

static int skip(int at, int end) {
  BULK
  while (at < end && input()) at++;
  return at;
}

void searches(int n) {
  if (n < 1 || n > 1000) return;
  char *a = malloc(n);
  int found = find(n);
  if (found >= 0) a[found] = 0;     // expect: safe
  a[find(n)] = 0;                   // expect: may-overrun
  if ((found = find(n + 1)) >= 0) a[found] = 0; // expect: may-overrun
  a[lower_bound(n - 1)] = 0;        // expect: safe
  a[lower_bound(n)] = 0;            // expect: may-overrun
  a[clamp(input(), n)] = 0;         // expect: safe
  a[skip(0, n - 1)] = 0;            // expect: safe
  a[skip(0, n)] = 0;                // expect: may-overrun
  a[skip(n / 2, n - 1) - n / 2] = 0; // expect: safe
  a[skip(n + input() % 2, n - 1)] = 0; // expect: may-overrun
}

// With no elements, the clamp still gives 0.
void of_nothing(int n) {
  if (n < 0 || n > 1000) return;
  char *a = malloc(n);
  a[clamp(input(), n)] = 0; // expect: may-overrun
}

// C allows this loop not to end, so the eleventh store need not come.
static void parks(int i) {
  BULK
  while (1)
    if (i < 10) return;
}

int ten[10];
void after_a_park(void) {
  for (int i = 0; i < 20; i++) parks(i), ten[i] = 0; // expect: not-unsafe
}
