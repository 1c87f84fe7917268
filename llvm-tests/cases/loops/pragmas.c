// A pragma is suggested only if it compiles and keeps the result.
// RUN: %octalias check --format json %s | %S/inputs/pragmas.py %s
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stddef.h>

int in[100], out[100];
unsigned naturals[100];
double reals[100];
int next(void);

int extremes(int low, unsigned high, int *last) {
  for (int i = 0; i < 100; i++) if (in[i] < low) low = in[i];                 // pragma: reduction(min:low)
  for (int i = 0; i < 100; i++) if (naturals[i] < low) low = naturals[i];     // no pragma
  for (int i = 0; i < 100; i++) if (naturals[i] > high) high = naturals[i];   // pragma: reduction(max:high)
  for (int i = 0; i < 100; i++) if (in[i] > (int)high) high = in[i];          // no pragma
  return low + high;
}

double real_extremes(double high, double sum) {
  for (int i = 0; i < 100; i++) if (reals[i] > high) high = reals[i];         // no pragma
  for (int i = 0; i < 100; i++) sum += reals[i];                              // pragma: reduction(+:sum)
  return high + sum;
}

static _Thread_local int mine;
static int shared;
static int reads_mine(void) { return mine; }
int threads(void) {
  int sum = 0, copy = mine;
  for (int i = 0; i < 100; i++) out[i] = copy + shared;     // pragma:
  for (int i = 0; i < 100; i++) sum += mine;                // no pragma
  for (int i = 0; i < 100; i++) sum += reads_mine();        // no pragma
  for (int i = mine; i < 100; i++) out[i] = 0;              // no pragma
  for (int i = 0; i < 100; i++) out[i] = pthread_self();    // no pragma
  for (int i = 0; i < 100; i++) reals[i] = sqrt(reals[i]);  // pragma:
  return sum;
}

int looks_at_errno(void) {
  for (int i = 0; i < 100; i++) reals[i] = sqrt(reals[i]); // no pragma
  return errno;
}

int pointers(void) {
  int named = 0, pointed = 0, both = 0, j, *p = &pointed, *q = &both, *r = &j, **pp = &p;
  for (int i = 0; i < 100; i++) named += in[i];           // pragma: reduction(+:named)
  for (int i = 0; i < 100; i++) **pp += in[i];            // no pragma
  for (int i = 0; i < 100; i++) both += in[i], *q += 1;   // no pragma
  for (j = 0; j < 100; j++) out[j] = *r;                  // no pragma
  return named + pointed + both;
}

int privates(int n) {
  int t, same = 5, unset, start = 3;
  for (int i = 0; i < 100; i++) t = in[i], out[i] = t * t;         // pragma: private(t)
  for (int i = 0; i < 100; i++) out[i] = same, same = 5;           // no pragma
  for (int i = 0; i < 100; i++) unset = n;                         // no pragma
  for (int i = start; i < 100; i++) start = in[i], out[i] = start; // no pragma
  return unset;
}

#define CLEAR() do { for (int i = 0; i < 100; i++) out[i] = 0; } while (0)

void heads(int n, size_t size) {
  int j, k;
  for (j = n > 0 ? n : 0; j < 100; j++) out[j] = 0;  // pragma:
  for (k = 1, j = 0; j < 100; j++) out[j] = k;       // no pragma
  for (int i = 0, end = n; i < end; i++) out[i] = 0; // no pragma
  for (int i = 0, spare; i < n; i++) out[i] = 0;     // no pragma
  j = 0;
  for (k = 2; j < 100; j++) out[j] = k;              // no pragma
  for (int i = 0; i < 100; i++, k = 0) out[i] = 0;   // no pragma
  for (int i = 0; (long)i < n; i++) out[i] = 0;      // no pragma
  for (int i = 0; !(i >= n); i++) out[i] = 0;        // no pragma
  for (int i = next(); i < 100; i++) out[i] = 0;     // no pragma
  for (int i = in[0]; i < 100; i++) out[i] = 0;      // pragma:
  for (int i = out[0]; i < 100; i++) out[i] = 0;     // no pragma
  for (int i = 0; i < size; i++) out[i] = 0;         // pragma:
  for (int i = n; i < size; i++) out[i] = 0;         // no pragma
  for (unsigned char i = 0; i < 9; i++) out[i] = 0;  // pragma:
  for (unsigned i = 0; i < 1L * n; i++) out[i] = 0;  // no pragma
  for (int *p = out; p != out + n; p++) *p = 0;      // pragma:
  CLEAR();                                           // no pragma
  for (int i = 0; i < n; i++) {                      // no pragma
    if (0) break;
    for (int l = 0; l < 2; l++) {}                   // pragma:
  }
#pragma omp parallel for
  for (int i = 0; i < n; i++) out[i] = 0; // no pragma
#pragma unroll
  for (int i = 0; i < n; i++) out[i] = 0; // no pragma
}
