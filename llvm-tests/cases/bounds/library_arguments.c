// Strings that the C library reads, and buffers of functions that no table lists.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#define _GNU_SOURCE
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

void formats(const char *format, int n) {
  char ended[4] = "abc", open[4] = "abcd";
  printf("%d%% %-8s", n, ended);       // expect: safe
  printf("%d%% %-8s", n, open);        // expect: no-size
  printf("%.4s", open);                // expect: safe
  printf("%.5s", open);                // expect: no-size
  printf("%*.*s", n, 4, open);         // expect: safe
  printf("%.*s", n, open);             // expect: no-size
  printf("%s", ended + 4);             // expect: unsafe
  printf("%p", open);                  // expect: no access
  printf(open);                        // expect: no-size
  wprintf(L"%s", ended);               // expect: safe
  printf("%1$s", open);                // expect: no-size
  printf(format, ended);               // expect: no-size
}

int partial_reads(size_t n) {
  char ended[4] = "abc", open[4] = "abcd", to[8];
  int sum = strcmp(ended, "abcdefg"); // expect: safe
  sum += strcmp(open, "abc");         // expect: safe
  sum += strcmp(open, "abcd");        // expect: no-size
  sum += strncmp(open, ended, 4);     // expect: safe
  sum += strncmp(open, ended, 5);     // expect: no-size
  strncpy(to, ended, 8);              // expect: safe
  strncpy(to, open, 8);               // expect: no-size
  strncpy(to, ended - 1, 8);          // expect: unsafe
  strncpy(to, ended + 4, n % 2);      // expect: no-size
  sum += !strchr(open, 'a');          // expect: no-size
  return sum + strlen(open);          // expect: no-size
}

void appends(const char *text) {
  char fits[8] = "abc", tight[8] = "abc", sure[8] = "abc";
  strncat(fits, "defghi", 4);  // expect: safe
  strncat(sure, "defghi", 5);  // expect: unsafe
  strncat(tight, text, 5);     // expect: may-overrun
}

void wide(const wchar_t *text) {
  wchar_t to[4];
  wcscpy(to, L"abc");      // expect: safe
  wcscpy(to, L"abcd");     // expect: unsafe
  wcscpy(to, text);        // expect: may-overrun
  wcsncat(to, L"a", 1);    // expect: may-overrun
  mbstowcs(to, "abcd", 4); // expect: safe
  mbstowcs(to, "abcd", 5); // expect: unsafe
  wcslen(to - 1);          // expect: unsafe
}

int is_a_string(const char *given) { return atoi(given); }     // expect: no access
static int is_not_one(const char *given) { return atoi(given); } // expect: no-size
int passes_characters(void) { return is_not_one((char[2]){'1', '2'}); }

void counted(void) {
  int two[2], one[1];
  struct pollfd files[2];
  pipe(two);         // expect: safe
  pipe(one);         // expect: unsafe
  poll(files, 2, 0); // expect: safe
  poll(files, 3, 0); // expect: unsafe
}

void unlisted(FILE *file, pthread_mutex_t *lock, void *block) {
  char small[4], *end;
  time_t now;
  struct stat status;
  double loads[2];
  ctime_r(&now, small);            // expect: no-size
  realpath("/", small);            // expect: no-size
  setvbuf(file, small, 0, 64);     // expect: no-size
  getloadavg(loads, 3);            // expect: no-size
  fstat(0, (struct stat *)small);  // expect: no-size
  memmem("ab", 9, "c", 1);         // expect: no-size
  getloadavg((double *)&now, 3);   // expect: no-size
  strsep(&end, ",");               // expect: no-size
  fstat(0, &status), time(&now);   // expect: no access
  strtol("1", &end, 10);           // expect: no access
  fclose(file), free(block);       // expect: no access
  pthread_mutex_lock(lock);        // expect: no access
}
