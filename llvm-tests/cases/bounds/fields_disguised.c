// Handles that are written through a `void *`, which is never used as their struct.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
// RUN: %octalias check --all %s -- -DBY_OFFSET | FileCheck %s
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char a[16], b[16];

// Each has a size of its own.
#define HANDLE(name, type, length, array)                                  \
  struct name { type at; int rest[length]; };                              \
  struct name *name##_new(void) { return calloc(1, sizeof(struct name)); } \
  void name##_set(struct name *h, int at) { h->at = at & 15; }             \
  void name##_use(struct name *h) { array[h->at] = 0; }

HANDLE(plain, int, 1, b) // expect: safe
void to_buffer(void *buffer, size_t n) { fread(buffer, 1, n, stdin), *(char *)buffer = 0; }

HANDLE(loaded, int, 2, a) // expect: may-overrun
void load(void *h) { fread(h, sizeof(struct loaded), 1, stdin); }

HANDLE(restored, int, 3, a) // expect: may-overrun
void restore(void *h, const void *bytes) { memcpy(h, bytes, sizeof(struct restored)); }

HANDLE(made, int, 4, a) // expect: may-overrun
void *make(size_t n) {
  void *h = malloc(sizeof(struct made));
  return fread(h, 1, n, stdin), h;
}

HANDLE(derived, long, 6, a) // expect: may-overrun
struct header { long at; };
struct header *header_new(void) { return calloc(1, sizeof(struct header)); }
void set_header(void *h) { ((struct header *)h)->at = 16; }

#ifdef BY_OFFSET
void set_option(void *h, size_t offset) { *(int *)((char *)h + offset) = 16; }
// CHECK: write to `b` may be out of bounds
#endif
