// Library functions are accesses with a length.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>
#include <wchar.h>

static char small[16], large[32];

void lengths(size_t n, FILE *file) {
  memcpy(large, small, 16);     // expect: safe
  memcpy(large, small, 17);     // expect: unsafe
  memmove(small + 1, large, 16); // expect: unsafe
  memset(small, 0, n);          // expect: may-overrun
  memset(small, 0, n % 17);     // expect: safe
  memset(small + 16, 0, 0);     // expect: safe
  memset(small + 16, 0, n % 2); // expect: may-overrun
  n = memcmp(small, large, 32); // expect: unsafe
  fread(small, 4, 4, file);     // expect: safe
  fread(small, 4, 5, file);     // expect: unsafe
  fgets(small, 16, file);       // expect: safe
  fgets(small, 32, file);       // expect: unsafe
  write(1, small, 17);          // expect: unsafe
  strncpy(small, large, 16);    // expect: safe
  strcpy(small, "123456789012345");  // expect: safe
  strcpy(small, "1234567890123456"); // expect: unsafe
  strcpy(small, large);              // expect: may-overrun
  snprintf(small + 4, 12, "%zu", n); // expect: safe
  snprintf(small + 4, 16, "%zu", n); // expect: unsafe
}

void results(FILE *file, const char *text) {
  ssize_t got = read(0, small, sizeof small - 1); // expect: safe
  small[got] = 0;                                 // expect: may-overrun
  if (got >= 0) small[got] = 0;                   // expect: safe
  small[fread(small, 1, 15, file)] = 0;           // expect: safe
  small[fread(small, 1, 16, file)] = 0;           // expect: may-overrun
  small[strnlen(text, 15)] = 0;                   // expect: safe
  size_t length = strlen(text);
  char *copy = malloc(length + 1), *tight = malloc(length);
  copy[length] = 0;  // expect: safe
  tight[length] = 0; // expect: unsafe
}

void strings(const char *text, char *other) {
  char *copy = malloc(strlen(text) + 1), *tight = malloc(strlen(text)), path[32];
  strcpy(copy, text);  // expect: safe
  strcpy(tight, text); // expect: unsafe
  if (strlen(text) < sizeof path - 2) {
    strcpy(path, text); // expect: safe
    strcat(path, "/.");  // expect: safe
    strcat(path, ".");   // expect: may-overrun
  }
  if (strlen(text) < sizeof path) {
    *other = 'x';
    strcpy(path, text); // expect: may-overrun
  }
  strcpy(large, small);         // expect: no-size
  small[strlen(small)] = 0;     // expect: safe
  small[strlen(small) + 1] = 0; // expect: may-overrun
  small[strlen(small) - 1] = 0; // expect: may-overrun
}

static const char greeting[] = "hello", letters[3] = "abc";

size_t terminators(const char *text, unsigned n) {
  char a[8], b[8], c[8] = "abc", d[8] = "", e[8], f[3] = "abc", rows[2][4];
  size_t sum = puts(greeting); // expect: safe
  sum += strlen(letters + n % 2); // expect: no-size
  strncpy(a, text, 8);
  a[strlen(a)] = 0; // expect: no-size
  strncpy(b, text, 8);
  b[7] = 0;
  b[strlen(b)] = 0; // expect: safe
  sum += strlen(c); // expect: safe
  sum += strlen(f); // expect: no-size
  strncpy(d, text, 7);
  sum += strlen(d); // expect: safe
  strncpy(d, text, 8);
  sum += strlen(d); // expect: no-size
  snprintf(e, sizeof e, "%u", n);
  sum += strlen(e); // expect: safe
  e[n % 8] = 'x';
  sum += strlen(e); // expect: no-size
  a[n % 8] = 0;
  sum += strlen(a); // expect: safe
  a[3] = 0;
  sum += strlen(a + 4); // expect: no-size
  memcpy(rows, text, 8);
  rows[1][0] = 0;
  sum += strlen(rows[0]); // expect: no-size
  puts(text);             // expect: no-size
  return sum;
}

void changes_errno(void) {
  int *error = &errno;
  *error = 0;
  free(malloc(1));
  small[*error] = 0; // expect: may-overrun
}

void ranges(FILE *file) {
  int counts[256], c = fgetc(file);
  counts[c] = 0;               // expect: may-overrun
  if (c != EOF) counts[c] = 0; // expect: safe
  counts[rand() % 256] = 0;    // expect: safe
  counts[rand() % 257] = 0;    // expect: may-overrun
  ssize_t got = recv(0, small, 15, 0), all = recv(0, small, 15, MSG_TRUNC);
  if (got >= 0) small[got] = 0; // expect: safe
  if (all >= 0) small[all] = 0; // expect: may-overrun
}

void formats(int n, const char *text) {
  sprintf(small, "n = %d", n);         // expect: safe
  sprintf(small, "n =  %d", n);        // expect: may-overrun
  sprintf(small, "%ld", (long)n);      // expect: may-overrun
  sprintf(small, "%015x", n);          // expect: safe
  sprintf(small, "%016x", n);          // expect: unsafe
  sprintf(small, "%*d", n, n);         // expect: may-overrun
  sprintf(small, "%c%%%s", n, "word"); // expect: safe
  sprintf(small, "%c%%%s", n, text);   // expect: may-overrun
}

void allocators(const char *text) {
  size_t length = strlen(text);
  char *copy = strdup(text);
  copy[length] = 0;     // expect: safe
  copy[length + 1] = 0; // expect: unsafe
  void *block;
  if (posix_memalign(&block, 64, 128)) return;
  memset(block, 0, 128); // expect: safe
  memset(block, 0, 129); // expect: unsafe
}

int compare(const void *, const void *);

void scanned(const char *text) {
  int numbers[4];
  scanf("%15s", small);                              // expect: safe
  scanf("%16s", small);                              // expect: unsafe
  scanf("%s", small);                                // expect: may-overrun
  sscanf(text, "%*s %% %15[]%d] %d", small, numbers + 3); // expect: safe
  scanf("%lf", (double *)(numbers + 3));             // expect: unsafe
  qsort(numbers, 4, sizeof *numbers, compare);       // expect: safe
  qsort(numbers, 5, sizeof *numbers, compare);       // expect: unsafe
  for (int i = 0; i <= 4; i++) scanf("%d", &numbers[i]); // expect: unsafe
}

void initialised_strings(void) {
  char fits[8] = "abcd", tight[8] = "abcd", empty[4], cleared[4] = "";
  strcat(fits, "efg");   // expect: safe
  strcat(tight, "efgh"); // expect: unsafe
  empty[0] = 0;
  strcat(empty, "abc");    // expect: safe
  strcat(cleared, "abcd"); // expect: unsafe
}

void wide(size_t n) {
  wchar_t text[8], other[4];
  wmemset(text, L' ', 8);  // expect: safe
  wmemcpy(other, text, 5); // expect: unsafe
  if (n <= 8) wmemset(text, 0, n); // expect: safe
  if (n % (1ul << 62) <= 8) wmemset(text, 0, n); // expect: not-safe
}

void *searches(size_t n) {
  static char bytes[16];
  if (n <= 16) return memchr(bytes, 1, n); // expect: safe
  return memchr(bytes, 0, 17);             // expect: may-overrun
}
