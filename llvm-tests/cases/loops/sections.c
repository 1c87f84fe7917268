// Loops that call a function for each row, stride or block, each beside the nearest one whose calls do meet.
// RUN: { %octalias check --format json %s || true; } | %S/../bounds/inputs/expect.py %s

static void scale(float *row, int n) { for (int j = 0; j < n; j++) row[j] *= 2; }
static void scale_row(float *a, int i, int w) { for (int j = 0; j < w; j++) a[i * w + j] *= 2; }
static void walk(float *p, float *end) { while (p < end) *p++ = 0; }
static void by_parts(float *row, int n) { scale(row, n / 2), scale(row + n / 2, n - n / 2); }

void rows(float *a, int h, int w) {
  for (int i = 0; i < h; i++) scale(a + i * w, w);       // expect: parallel
  for (int i = 0; i < h; i++) scale(a + i * w, w + 1);   // expect: not-parallel
  for (int i = 0; i < h; i++) scale_row(a, i, w);        // expect: parallel
  for (int i = 0; i < h; i++) scale_row(a, i / 2, w);    // expect: not-parallel
  for (int i = 0; i < h; i++) walk(a + 64 * i, a + 64 * i + 64); // expect: parallel
  for (int i = 0; i < h; i++) walk(a + 64 * i, a + 64 * i + 65); // expect: not-parallel
  for (int i = 0; i < h; i++) by_parts(a + 100 * i, 100); // expect: parallel
  for (int i = 0; i < h; i++) by_parts(a + 100 * i, 101); // expect: not-parallel
}

static void every_third(int *a, int phase, int n) { for (int k = phase; k < n; k += 3) a[k]++; }
static void column(int *a, int x, int h, int w) { for (int y = 0; y < h; y++) a[y * w + x]++; }
static void block_column(int *p) { p[0] += p[8], p[16] += p[24], p[32] += p[40], p[48] += p[56]; }

void strides(int *a, int n, int w) {
  for (int phase = 0; phase < 3; phase++) every_third(a, phase, n); // expect: parallel
  for (int phase = 0; phase < 4; phase++) every_third(a, phase, n); // expect: not-parallel
  for (int x = 0; x < w; x++) column(a, x, n, w);        // expect: parallel
  for (int x = 0; x <= w; x++) column(a, x, n, w);       // expect: not-parallel
  for (int x = 0; x < 8; x++) block_column(a + x);       // expect: parallel
  for (int x = 0; x < 9; x++) block_column(a + x);       // expect: not-parallel
}

static const unsigned char box[256] = {1, 2, 3};
static unsigned char key[16], blocks[64][16];
static int calls, counts[64][256];
static void encrypt(unsigned char *p) {
  unsigned char state[16];
  for (int k = 0; k < 16; k++) state[k] = box[p[k] ^ key[k]];
  for (int k = 0; k < 16; k++) p[k] = state[15 - k];
}
static void encrypt_and_count(unsigned char *p) { encrypt(p), calls++; }
static void tally(int *bins, int i) { for (int k = 0; k < 16; k++) bins[blocks[i][k]]++; }
static void follow(int **table, int i) { *table[i] = 0; }
static void recurse(int *p, int n) { if (n) *p = 0, recurse(p + 1, n - 1); }

void globals(int **table, int *a, int n) {
  for (int i = 0; i < 64; i++) encrypt(blocks[i]);           // expect: parallel
  for (int i = 0; i < 64; i++) encrypt_and_count(blocks[i]); // expect: not-parallel
  for (int i = 0; i < 16; i++) encrypt(blocks[i]), key[i]++; // expect: not-parallel
  for (int i = 0; i < 64; i++) tally(counts[i], i);          // expect: parallel
  for (int i = 0; i < 64; i++) tally(counts[0] + 255 * i, i); // expect: not-parallel
  for (int i = 0; i < n; i++) follow(table, i);              // expect: not-parallel
  for (int i = 0; i < n; i++) recurse(a + i, 2);             // expect: not-parallel
}

// A pragma would leave the last error on another thread.
// RUN: { %octalias check --format json %s || true; } | tr -d ' \n' | grep -o '"function":"[a-z]*_logs"[^}]*' > %t
// RUN: grep 'quiet_logs.*pragma' %t && not grep 'checked_logs.*pragma' %t
#include <errno.h>
#include <math.h>
static void take_log(double *p) { *p = log(*p); }

void quiet_logs(double *a, int n) {
  for (int i = 0; i < n; i++) take_log(a + i); // expect: parallel
}

int checked_logs(double *a, int n) {
  for (int i = 0; i < n; i++) take_log(a + i); // expect: parallel
  return errno;
}

void watched_logs(double *restrict a, int *restrict errors, int n, int *other) {
  int *error = &errno, *either = other ? other : error;
  for (int i = 0; i < n; i++) a[i] = log(a[i]), errors[i] = *error;  // expect: not-parallel
  for (int i = 0; i < n; i++) take_log(a + i), errors[i] = *either;  // expect: not-parallel
  for (int i = 0; i < n; i++) errors[i] = *error;                    // expect: parallel
}
