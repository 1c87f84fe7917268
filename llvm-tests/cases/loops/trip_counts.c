// A conflict counts only if the loop can run that long. Each `long_` loop can, and no `short_` one.
// RUN: { %octalias check --format json %s || true; } | tr -d ' \n' \
// RUN:   | grep -o '"function":"[a-z_]*","verdict":"dependent"' | cut -d'"' -f4 > %t
// RUN: grep -o '^void long_[a-z_]*' %s | cut -c6- | diff - %t
#include <stdlib.h>
#include <string.h>

int cells[256], eight[8], nine[9];
static int few = 8, many = 9;
static int least(int a, int b) { return a < b ? a : b; }
static void at_most_eight(int n) { if (n > 8) abort(); }
struct counted { int n; };

void short_global(void) { for (int i = 0; i < few; i++) cells[i + 8] = cells[i]; }
void long_global(void) { for (int i = 0; i < many; i++) cells[i + 8] = cells[i]; }

void short_callee(int n) { for (int i = 0, end = least(n, 8); i < end; i++) cells[i + 8] = cells[i]; }
void long_callee(int n) { for (int i = 0, end = least(n, 9); i < end; i++) cells[i + 8] = cells[i]; }
void short_call_in_test(int n) { for (int i = 0; i < least(n, 1); i++) cells[i + 1] = cells[i]; }

void short_checked(int n) {
  at_most_eight(n);
  for (int i = 0; i < n; i++) cells[i + 8] = cells[i];
}

void short_field(struct counted *restrict c) {
  if (c->n <= 8) for (int i = 0; i < c->n; i++) cells[i + 8] = cells[i];
}
void long_field(struct counted *restrict c) {
  if (c->n <= 9) for (int i = 0; i < c->n; i++) cells[i + 8] = cells[i];
}

// The iteration that would conflict is out of bounds.
void short_array(int n) { for (int i = 0; i < n; i++) eight[i] = eight[i + 4]; }
void long_array(int n) { for (int i = 0; i < n; i++) nine[i] = nine[i + 4]; }
void short_other_array(int n) { for (int i = 0; i < n; i++) cells[i + 8] = cells[i] + eight[i]; }
void long_other_array(int n) { for (int i = 0; i < n; i++) cells[i + 8] = cells[i] + nine[i]; }

void short_unequal(unsigned n) { for (unsigned i = 0; i != n % 9; i++) cells[i + 8] = cells[i]; }
void short_pointer(void) { for (int *p = cells; p != cells + 8; p++) p[8] = p[0]; }
void long_pointer(void) { for (int *p = cells; p != cells + 9; p++) p[8] = p[0]; }

void short_shift(unsigned bits) { for (int i = 0; bits; bits >>= 8, i++) cells[i + 8] = cells[i]; }
void short_doubling(void) { for (int i = 0, step = 1; step < 100; step *= 2, i++) cells[i + 8] = cells[i]; }
void short_square(void) { for (int i = 0; i * i < 50; i++) cells[i + 8] = cells[i]; }
void short_remainder(void) { for (int i = 0; i % 4 != 3; i++) cells[i + 8] = cells[i]; }
void short_text(void) { for (int i = 0; "abc"[i]; i++) cells[i + 8] = cells[i]; }
void short_float(void) { int i = 0; for (float x = 0; x < 1; x += 0.5f, i++) cells[i + 8] = cells[i]; }
void short_once(void) { int i = 0; for (float x = 0; x < 1; x += 1, i++) cells[i + 1] = cells[i]; }
void short_flag(void) { for (int i = 0, again = 1; again; again = 0, i++) cells[i + 1] = cells[i]; }
void short_one_shift(unsigned char bits) { for (int i = 0; bits; bits >>= 8, i++) cells[i + 1] = cells[i]; }
void long_shift(unsigned bits) { for (int i = 0; bits; bits >>= 8, i++) cells[i + 1] = cells[i]; }

void short_length(void) {
  char word[] = "abcd";
  for (int i = 0, n = strlen(word); i < n; i++) cells[i + 8] = cells[i];
}

void short_after_loop(const char *text) {
  int n = 0;
  while (n < 8 && text[n]) n++;
  for (int i = 0; i < n; i++) cells[i + 8] = cells[i];
}
