// A handler that the file installs without naming it may call any function that is not `static`.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <signal.h>
#include <stdio.h>

static int slots[4], level;
void raises_level(int number) { level = 4; }

void installs(const struct sigaction *action) {
  sigaction(SIGPIPE, action, 0);
  level = 0;
  slots[level] = 0; // expect: safe
  puts("");
  slots[level] = 0; // expect: may-overrun
}
