// A predicate is no stricter than its checks: the fast copy runs for a buffer that is just long enough, and for ranges
// that touch end to end. The RUN lines make the fast copy multiply by another number, to show which copy ran.
// RUN: %plain-clang -O2 -DKERNELS -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o - | %opt -passes=octalias -S -o %t.ll
// RUN: awk '/^define/ { seen = 0 } /mul .*, 11$/ && !seen++ { sub(/11$/, "22") } 1' %t.ll > %t.marked.ll
// RUN: %plain-clang %s %t.marked.ll -o %t && %t | FileCheck %s

#include <setjmp.h>
#include <stdio.h>
#include <string.h>

struct buffer { size_t length; unsigned char *data; };

_Noreturn void fail(void);
void product(unsigned char *out, size_t size, size_t n, size_t m);
void triangle(unsigned char *out, size_t size, size_t n, size_t m);
void field(struct buffer *b);

#ifdef KERNELS
#define SCALE(index) if ((index) >= size) fail(); else out[index] *= 11

void product(unsigned char *out, size_t size, size_t n, size_t m) {
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < m; j++) SCALE(j * n + i);
}

void triangle(unsigned char *out, size_t size, size_t n, size_t m) {
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n - i; j++) SCALE(j * m + i);
}

void field(struct buffer *b) {
  for (size_t i = 0; i < b->length; i++) b->data[i] *= 11;
}
#else
static jmp_buf failed;
static struct { unsigned char before[256]; struct buffer b; unsigned char after[64]; } arena;

void fail(void) { longjmp(failed, 1); }

static void nest(const char *what, void kernel(unsigned char *, size_t, size_t, size_t), size_t size, size_t m) {
  memset(&arena, 1, sizeof arena);
  if (setjmp(failed)) printf("failed, "); else kernel(arena.before, size, 10, m);
  printf("%s: %d\n", what, arena.before[0]);
}

static void bytes(const char *what, size_t start) {
  unsigned char *data = (unsigned char *)&arena + start;
  memset(&arena, 1, sizeof arena);
  arena.b = (struct buffer){32, data};
  field(&arena.b);
  printf("%s: %d\n", what, data[1]);
}

int main(void) {
  // CHECK: {{^}}product fits: 22
  nest("product fits", product, 120, 12);
  // CHECK-NEXT: failed, product is one over: 11
  nest("product is one over", product, 119, 12);
  // CHECK-NEXT: {{^}}triangle fits: 22
  nest("triangle fits", triangle, 109, 12);
  // CHECK-NEXT: failed, triangle is one over: 11
  nest("triangle is one over", triangle, 108, 12);
  // CHECK-NEXT: ends at the fields: 22
  bytes("ends at the fields", 224);
  // CHECK-NEXT: starts after the fields: 22
  bytes("starts after the fields", 256 + sizeof arena.b);
  // The top byte of the pointer is zero, and stays so.
  // CHECK-NEXT: starts in the last field: 11
  bytes("starts in the last field", 255 + sizeof arena.b);
}
#endif
