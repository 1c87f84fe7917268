// If the test of a stretch fails only where one of its checks does, the slow copy is a dead end. Otherwise the two
// copies join again, which pays only in a loop.
// RUN: %clang -O2 -g -fsave-optimization-record -foptimization-record-file=t.yaml %s -o %t
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: %plain-clang %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out
// RUN: %clang -O2 -S -emit-llvm %s -o - | llvm-extract -func=dead_end -S | FileCheck %s --check-prefix=IR

#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#define KERNEL __attribute__((noinline))
#define PUT(bytes, length, k) if (at + k >= length) fail(k); bytes[at + k] = k + 1
#define PUT4(bytes, length, k) PUT(bytes, length, k); PUT(bytes, length, k + 1); PUT(bytes, length, k + 2); PUT(bytes, length, k + 3)
#define PUT12(bytes, length) PUT4(bytes, length, 0); PUT4(bytes, length, 4); PUT4(bytes, length, 8)

struct buffer { unsigned char *data; size_t length; };

static jmp_buf failed;
size_t places[] = {0, 5, 2};
int count = 3;

KERNEL _Noreturn void fail(int check) {
  printf("check %d: ", check);
  longjmp(failed, 1);
}

// Only the fast copy gets to the last store and to the return.
// CHECK-DAG: {{^}}dead_end: made a fast copy of the code, which skips 12 checks
// IR-NOT: phi
KERNEL void dead_end(struct buffer *b, size_t at) {
  struct buffer own = *b;
  PUT12(own.data, own.length);
}

// A store may change the length, so the checks may all pass though the test has failed.
// CHECK-DAG: {{^}}joined: made a fast copy of the code, which skips 12 checks and makes 11 loads only once
KERNEL void joined(struct buffer *b, size_t first) {
  unsigned char *data = b->data;
  for (int i = 0; i < count; i++) {
    size_t at = first + places[i];
    PUT12(data, b->length);
  }
}

// MISS-NOT: {{^}}joined_outside_a_loop:
KERNEL void joined_outside_a_loop(struct buffer *b, size_t at) {
  unsigned char *data = b->data;
  PUT12(data, b->length);
}

int main(void) {
  static void (*const kernels[])(struct buffer *, size_t) = {dead_end, joined, joined_outside_a_loop};
  static struct { struct buffer b; unsigned char bytes[64]; } arena;
  static int k, length, start;
  for (k = 0; k < 3; k++)
    for (length = 0; length < 30; length++)
      // Below 16, the stores overwrite the length.
      for (start = 8; start < 18; start++) {
        memset(&arena, 0, sizeof arena);
        arena.b = (struct buffer){(unsigned char *)&arena + start, length};
        if (!setjmp(failed)) kernels[k](&arena.b, 0);
        for (size_t i = 8; i < sizeof arena; i++) printf("%x", ((unsigned char *)&arena)[i]);
        puts("");
      }
}
