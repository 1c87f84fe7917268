// Pointers into one object are compared by their offsets.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int input(void);
static int a[16], b[16];

void cursors(void) {
  for (int *p = a; p != a + 16; p++)
    *p = 0; // expect: safe
  for (int *p = a + 16; p > a;)
    *--p = 0; // expect: safe
  for (int *p = a + 16; p > a; p--)
    *p = 0; // expect: unsafe
  for (int *p = a; p < a + 16; p += 3)
    p[1] = 0; // expect: unsafe
  for (int *p = a, *q = a + 15; p < q; p++, q--)
    *p = *q; // expect: safe
  for (int *p = a, *q = b; p < a + 16;)
    *q++ = *p++; // expect: safe
  int *end = a + 16;
  end[-1] = 0; // expect: safe
  *end = 0;    // expect: unsafe
}

void differences(size_t length) {
  char text[64], *p = text, *end = text + sizeof text;
  while (input()) {
    int piece = input();
    if (piece < 0 || piece > end - p) break;
    memcpy(p, text, piece); // expect: safe
    p += piece;
  }
  if (p + length <= end)
    memcpy(p, text, length); // expect: may-overrun
  if (p - text < 16)
    a[p - text] = 0; // expect: safe
}

void on_the_heap(int n) {
  if (n < 1) return;
  long *start = malloc(n * sizeof *start), *end = start + n;
  for (long *p = start; p < end; p++)
    *p = 0; // expect: safe
  for (long *p = start; p != end; p++)
    *p = 0; // expect: safe
  for (long *p = start; p <= end; p++)
    *p = 0; // expect: unsafe
}

void other_objects(void) {
  for (int *p = a; (uintptr_t)p < (uintptr_t)(b + 16); p++)
    *p = 0; // expect: may-overrun
  int *rounded = (int *)(((uintptr_t)a + 63) & -64);
  *rounded = 0; // expect: no-size
}
