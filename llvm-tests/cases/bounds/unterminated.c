// A constant array is a string only if it has a terminator.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <string.h>

static const char digits[] = {'0', '1', '2', '3'}, full[4] = "RIFF", roomy[5] = "RIFF";
char out[8];

size_t lengths(int which) {
  size_t all = out[0];
  all += strlen(which ? roomy : "WAVE"); // expect: safe
  if (which == 1) all += strlen(digits); // expect: not-safe
  if (which == 2) all += strlen(which & all ? roomy : full); // expect: not-safe
  if (which == 3) strcpy(out, full);     // expect: not-safe
  return all;
}
