// Opens a file of programs. Its argument is the milliseconds that each may take, and it prints a line for each.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

extern int (*const programs[])(void);
static uint64_t sum;

__attribute__((noinline)) static void observe(uint64_t value) { sum = sum * 1000003 + value; }

void __ubsan_handle_out_of_bounds_minimal_abort(void) { abort(); }

__attribute__((noinline, optnone)) int main(int argc, char **argv) {
  int milliseconds = argc > 1 ? atoi(argv[1]) : 10000, status;
  for (int (*const *program)(void) = programs; *program; program++) {
    if (fork() == 0) {
      struct itimerval limit = {.it_value = {milliseconds / 1000, milliseconds % 1000 * 1000}};
      setitimer(ITIMER_VIRTUAL, &limit, NULL);
      (*program)();
      dprintf(1, "sum %llx\n", (unsigned long long)sum);
      _exit(0);
    }
    if (wait(&status) < 0 || status) dprintf(1, "%s\n", strsignal(WTERMSIG(status)));
  }
  return 0;
}
