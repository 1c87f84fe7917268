// Prints a checksum of what `reverse` computes, and its best time for one call in nanoseconds.
#include <stdio.h>
#include <time.h>

enum { LENGTH = 4096, CALLS = 1001, ROUNDS = 51 };

void reverse(unsigned *a, int n);

static double nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(void) {
  static _Alignas(64) unsigned a[LENGTH];
  for (int i = 0; i < LENGTH; i++) a[i] = i;

  double best = 0;
  for (int round = 0; round < ROUNDS; round++) {
    double start = nanoseconds();
    for (int call = 0; call < CALLS; call++) reverse(a, LENGTH);
    double time = (nanoseconds() - start) / CALLS;
    if (round == 0 || time < best) best = time;
  }

  unsigned checksum = 0;
  for (int i = 0; i < LENGTH; i++) checksum = 31 * checksum + a[i];
  printf("%u %.0f\n", checksum, best);
}
