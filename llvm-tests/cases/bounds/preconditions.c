// What every caller guarantees crosses any number of calls, and one caller that does not is enough to lose it.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdlib.h>

int input(void);
static int table[100];

// Each level calls the next from two places, so the last has 64 stacks of calls.
#define FOUR(x) x x x x
#define BULK FOUR(FOUR(FOUR(if (input()) input();)))
#define LEVEL(name, next) \
  static void name(int *a, int n) { BULK next(a, n); if (input()) next(a, n); }
#define CHAIN(last) \
  LEVEL(last##1, last) LEVEL(last##2, last##1) LEVEL(last##3, last##2) LEVEL(last##4, last##3) \
  LEVEL(last##5, last##4) LEVEL(last##6, last##5)

static void sized(int *a, int n) {
  BULK
  table[n - 1] = 0;                      // expect: safe
  table[n] = 0;                          // expect: not-safe
  for (int i = 0; i < n; i++) a[i] = 0;  // expect: safe
  for (int i = 0; i <= n; i++) a[i] = 0; // expect: not-safe
}
CHAIN(sized)

static void fixed(int *a, int n) {
  BULK
  if (a) a[7] = 0; // expect: safe
  if (a) a[8] = 0; // expect: not-safe
  a[-1] = 0;       // expect: not-safe
}
CHAIN(fixed)

static void let_down(int *a, int n) {
  BULK
  table[n - 1] = 0;                     // expect: not-safe
  for (int i = 0; i < n; i++) a[i] = 0; // expect: not-safe
}
CHAIN(let_down)

struct pair { int small[8], large[64]; };

void run(int n) {
  if (n < 1 || n > 100) return;
  int *a = malloc(n * sizeof *a), local[20];
  struct pair pair;
  sized6(a, n), sized6(local, 20);
  fixed6(local + 2, n), fixed6(pair.small, n), fixed6(0, n);
  let_down6(a, n), let_down3(a, n + 1);
}
