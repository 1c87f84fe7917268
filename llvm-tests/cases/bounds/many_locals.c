// A function with hundreds of locals is promoted another way, to the same verdicts and names.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
// RUN: not %octalias check %s | FileCheck %s

#define FOUR(x) x x x x
int cells[8];

void many(int flag) {
  FOUR(FOUR(FOUR(FOUR(for (int i = 0, j = 7; i < j; i++, j--) cells[i] = cells[j];)))) // expect: safe
  int unset;
  if (flag) unset = 1;
  cells[unset] = 0; // expect: not-safe
  // CHECK: index `last`
  for (int last = 0; last <= 8; last++) cells[last] = 0; // expect: unsafe
}
