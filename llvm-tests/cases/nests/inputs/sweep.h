// Runs kernels at sizes on both sides of each strip, with pitches and arrays that pass and fail each test, and prints a
// hash of all memory after each run.
#include <stdio.h>
#include <string.h>

#define COUNT(array) (int)(sizeof(array) / sizeof *(array))
#define EACH(name, ...) \
  for (const long name##s[] = {__VA_ARGS__}, *name##_at = name##s; name##_at < name##s + COUNT(name##s); name##_at++) \
    for (long name = *name##_at, once = 1; once; once = 0)

// The kernel's outer loop has `m` iterations and its inner one `n`. The rows of a matrix are `w` apart.
#define KERNEL(name) __attribute__((noinline)) void name(float *out, float *a, float *b, long m, long n, long w)
typedef void Kernel(float *, float *, float *, long, long, long);

enum { PART = 2048 };
static float pool[4 * PART], initial[4 * PART];

// Sums of these round differently in any other order.
__attribute__((optnone, noinline)) static void fill(float *to, long count) {
  for (unsigned long i = 0, x = 1; i < count; i++) to[i] = (int)((x = x * 6364136223846793005 + 1) >> 32) * 0x1p-32f;
}

// Which NaN an operation gives is not defined, so all count as one.
__attribute__((noinline)) static unsigned hash(const float *from, long count) {
  unsigned sum = 0, bits;
  for (unsigned i = 0; i < count; i++) memcpy(&bits, from + i, 4), sum += (from[i] == from[i] ? bits ^ bits >> 15 : 1) * (2 * i + 1);
  return sum;
}

__attribute__((optnone, noinline)) static void run(const char *name, Kernel *kernel, long m, long n, long w) {
  float *a = pool + PART, *b = pool + 2 * PART + PART / 2, *apart = pool + 3 * PART + 128;
  // Apart; on `a` and beside it; at its last element and just past it; ending at its first and just before; on `b`.
  float *outs[] = {apart, a, a + 1, a - 1, a + (n - 1) * w + m - 1, a + (n - 1) * w + m, a - m + 1, a - m, b + 1};
  for (int place = 0; place < COUNT(outs); place++) {
    if (outs[place] < pool + 16) continue;
    memcpy(pool, initial, sizeof pool);
    kernel(outs[place], a, b, m, n, w);
    printf("%s m=%ld n=%ld w=%ld place=%d: %x\n", name, m, n, w, place, hash(pool, COUNT(pool)));
  }
}

__attribute__((optnone, noinline)) static void sweep(const char *name, Kernel *kernel) {
  fill(initial, COUNT(initial));
  EACH(m, 0, 1, 7, 8, 9, 12, 16, 17, 31, 32, 33, 40, 41, 63, 64, 65, 79)
    EACH(n, 0, 1, 2, 11)
      EACH(w, m, m + 3, m - 1, n, 7, 0, -9) run(name, kernel, m, n, w);
}

#define SWEEP(kernel) sweep(#kernel, kernel)
