// `argv` holds `argc` strings and a null pointer, unless the program shows otherwise.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
// RUN: for flag in -DSTORES -DCALLS -ffreestanding; do \
// RUN:   { %octalias check --format json %s -- $flag || true; } | not %S/inputs/expect.py %s 2>&1 | grep 'total = strlen' || exit; \
// RUN: done
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int input(void);
char unended[2] = "ab";

int main(int argc, char **argv) {
  char name[16];
#ifdef STORES
  argv[0] = unended;
#elif defined CALLS
  if (input()) main(9, argv);
#endif
  int total = strlen(argv[0]); // expect: safe
  if (input()) puts(argv[1]); // expect: may-overrun
  if (input()) total += !argv[argc + 1]; // expect: unsafe
  if (argc < 2) return 2;
  for (int k = 1; k < argc; k++) total += atoi(argv[k]); // expect: safe
  for (char **next = argv + 1; *next; next++) puts(*next); // expect: safe
  for (char **next = argv + 1; *next; next += 2) total++; // expect: may-overrun
  for (int k = 1; k < argc; k++) total += argv[k][0] == '-' && argv[k][1] == 'v'; // expect: safe
  for (int k = 1; k < argc; k++) total += argv[k][0] != '-' && argv[k][1] == 'v'; // expect: no-size
  if (input()) strcpy(name, argv[1]); // expect: may-overrun
  if (strlen(argv[1]) < 16) strcpy(name, argv[1]); // expect: safe
  return total;
}
