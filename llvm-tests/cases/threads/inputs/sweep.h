// Runs kernels at sizes on both sides of a piece, with arrays that are apart and that overlap, and prints a hash of all
// memory after each run.
#include <stdio.h>

#define KERNEL(name) __attribute__((noinline)) long name(int *out, int *a, long m, long n)
#define OPAQUE __attribute__((optnone, noinline))

enum { PART = 16000 };
static int pool[3 * PART];

OPAQUE static void sweep(const char *name, long (*kernel)(int *, int *, long, long)) {
  static const long sizes[][2] = {{0, 3}, {1, 3}, {2, 0}, {2, 5}, {7, 7}, {33, 40}, {113, 120}};
  static const long gaps[] = {PART, 0, 1, -1};
  for (int size = 0; size < 7; size++)
    for (int gap = 0; gap < 4; gap++) {
      unsigned hash = 0;
      for (unsigned i = 0, x = 1; i < 3 * PART; i++) pool[i] = (x = x * 1664525 + 1013904223) >> 20;
      long result = kernel(pool + PART + gaps[gap], pool + PART, sizes[size][0], sizes[size][1]);
      for (int i = 0; i < 3 * PART; i++) hash = hash * 31 + pool[i];
      printf("%s %d %d: %ld %x\n", name, size, gap, result, hash);
    }
}

#define SWEEP(kernel) sweep(#kernel, kernel)
