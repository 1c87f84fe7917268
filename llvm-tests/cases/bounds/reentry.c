// A library function may run the file's own code: a signal handler, or the functions of a stream.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int slots[4], interrupted, untouched;
static void handler(int number) { interrupted = 4; }
void installs(void) { signal(SIGALRM, handler); }

void system_call(char *byte) {
  interrupted = 0;
  read(0, byte, 1);
  slots[interrupted] = 0; // expect: may-overrun
}

void stream(FILE *file) {
  interrupted = 0;
  fflush(file);
  slots[interrupted] = 0; // expect: may-overrun
}

static void prints(void) { printf("%d", 1); }
void through_callee(void) {
  interrupted = 0;
  prints();
  slots[interrupted] = 0; // expect: may-overrun
}

void is_not_unreachable(void) {
  interrupted = 0;
  putchar('x');
  if (interrupted) slots[0] = 0; // expect: safe
}

void leaves(char *text) {
  interrupted = 0;
  snprintf(text, 4, "%ld", strtol(text, 0, 10) + rand());
  free(malloc(1));
  slots[interrupted] = 0; // expect: safe
}

void no_handler_writes(void) {
  untouched = 3;
  puts("");
  slots[untouched] = 0; // expect: safe
}
