// Times a kernel: driver N M. Prints a checksum of its result and the least CPU time of a call, in nanoseconds.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../timing.h"

#ifdef FLOAT
typedef float cell;
#else
typedef unsigned cell;
#endif

enum { CELLS = 1 << 17, BATCH_NANOSECONDS = 200000 };
static _Alignas(4096) cell seed[CELLS], buffer[CELLS];
void run(cell *a, int n, int m);

static void fill_seed(int n) {
  for (int i = 0; i < CELLS; i++) seed[i] = next_random();
#ifdef FLOAT
  for (int i = 0; i < CELLS; i++) seed[i] *= 0x1p-32f;
  // Read as an n by n matrix, it has a dominant diagonal and needs no pivoting.
  if (n <= CELLS / n)
    for (int i = 0; i < n; i++) seed[i * n + i] += n;
#endif
}

static long time_batch(long calls, int n, int m) {
  memcpy(buffer, seed, sizeof buffer);
  long start = now();
  for (long call = 0; call < calls; call++) run(buffer, n, m);
  return now() - start;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  int n = atoi(argv[1]), m = atoi(argv[2]);
  fill_seed(n);

  long calls = 1, least = time_batch(calls, n, m);
  unsigned long checksum = add_to_checksum(0, buffer, sizeof buffer);

  // Floats fed back into a kernel would drift to infinities and denormals, so each of their batches is one long call.
#ifndef FLOAT
  while (least < BATCH_NANOSECONDS) least = time_batch(calls *= 2, n, m);
#endif
  for (long total = 0, time; total < TOTAL_NANOSECONDS; total += time) {
    time = time_batch(calls, n, m);
    if (time < least) least = time;
  }
  printf("%016lx %.2f\n", checksum, (double)least / calls);
}
