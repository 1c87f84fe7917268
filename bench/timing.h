// What the drivers of bench/kernels and bench/nests share: their input, their clock and their checksum.
#include <stddef.h>
#include <string.h>
#include <time.h>

// A driver repeats its kernel for this long. With threads it is the time on the wall that counts, and the first call
// has to start them.
#ifdef THREADS
enum { TOTAL_NANOSECONDS = 100000000, TIMING_CLOCK = CLOCK_MONOTONIC };
#else
enum { TOTAL_NANOSECONDS = 15000000, TIMING_CLOCK = CLOCK_THREAD_CPUTIME_ID };
#endif

static unsigned next_random(void) {
  static unsigned state = 1;
  return state = state * 1664525u + 1013904223u;
}

static long now(void) {
  struct timespec time;
  clock_gettime(TIMING_CLOCK, &time);
  return time.tv_sec * 1000000000 + time.tv_nsec;
}

// `bytes` is a multiple of four. The sum is wider than a word, so that two flipped sign bits do not cancel.
static unsigned long add_to_checksum(unsigned long sum, const void *data, size_t bytes) {
  for (size_t at = 0; at < bytes; at += sizeof(unsigned)) {
    unsigned word;
    memcpy(&word, (const char *)data + at, sizeof word);
    sum = sum * 1099511628211u + word;
  }
  return sum;
}
