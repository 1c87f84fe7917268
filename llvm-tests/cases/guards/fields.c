// A store of a byte may hit any field, so LLVM loads bounds and pointers again in each iteration. A guard loads them once,
// if the loop would have, and tests that the stores miss them.
// RUN: %clang -O2 -g -fsave-optimization-record -foptimization-record-file=t.yaml %s -o %t
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: %plain-clang %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#define KERNEL __attribute__((noinline))

struct image { unsigned char *pixels; long width, height; };
struct buffer { unsigned char *data; size_t length, capacity; };

// CHECK-DAG: {{^}}halve: {{.*}} makes 2 loads only once
KERNEL void halve(struct image *m) {
  for (long y = 0; y < m->height; y++)
    for (long x = 0; x < m->width; x++) m->pixels[y * m->width + x] /= 2;
}

// CHECK-DAG: {{^}}clear: {{.*}} makes 2 loads only once
KERNEL void clear(struct buffer *b) {
  for (size_t i = 0; i < b->length; i++) b->data[i] &= 0xf0;
}

// The stores have no footprint.
// MISS-NOT: {{^}}scatter:
KERNEL void scatter(struct buffer *b, const size_t *places) {
  for (size_t i = 0; i < b->length; i++) b->data[places[i]] &= 0xf0;
}

// CHECK-DAG: {{^}}rows: {{.*}} makes 1 load only once
KERNEL void rows(unsigned char **row, int width, int height) {
  for (int y = 0; y < height; y++)
    for (int x = 0; x < width; x++) row[y][x] &= 0xf0;
}

// CHECK-DAG: {{^}}both_arms: {{.*}} makes 1 load only once
KERNEL void both_arms(struct buffer *b, const unsigned char *from, int n) {
  for (int i = 0; i < n; i++)
    if (from[i]) b->data[2 * i] /= from[i]; else b->data[2 * i + 1] ^= 1;
}

// The data may keep the loop from ever looking at `b`.
// MISS-NOT: {{^}}one_arm:
KERNEL void one_arm(struct buffer *b, const unsigned char *from, int n) {
  for (int i = 0; i < n; i++)
    if (from[i]) b->data[i] /= from[i];
}

// The first iteration must be one that loads `b->data`.
// CHECK-DAG: {{^}}late: {{.*}} makes 1 load only once; it runs if first <= 0
KERNEL void late(struct buffer *b, unsigned char *out, int first, int n) {
  for (int i = 0; i < n; i++) {
    out[i] += 1;
    if (i >= first) out[i] += b->data[i];
  }
}

// CHECK-DAG: {{^}}append: {{.*}} makes 2 loads only once
KERNEL void append(struct buffer *b, const unsigned char *from, size_t n) {
  for (size_t i = 0; i < n; i++) {
    size_t at = b->length++;
    b->data[at] = from[i] ^ 16;
  }
}

// MISS-NOT: {{^}}append_some:
KERNEL void append_some(struct buffer *b, const unsigned char *from, size_t n) {
  for (size_t i = 0; i < n; i++)
    if (from[i] & 1) b->data[b->length++] = from[i];
}

KERNEL void grow(struct buffer *b) {
  printf("grows at %zu\n", b->length);
  b->data = realloc(b->data, b->capacity = 2 * b->capacity + 1);
}

// CHECK-DAG: {{^}}push: {{.*}} skips 1 check{{.*}} makes 3 loads only once
KERNEL void push(struct buffer *b, const unsigned char *from, size_t n) {
  for (size_t i = 0; i < n; i++) {
    if (b->length == b->capacity) grow(b);
    b->data[b->length++] = from[i];
  }
}

// The other call may change the capacity.
// MISS-NOT: {{^}}push_and_call:
KERNEL void push_and_call(struct buffer *b, const unsigned char *from, size_t n, void (*each)(struct buffer *)) {
  for (size_t i = 0; i < n; i++) {
    if (b->length == b->capacity) grow(b);
    b->data[b->length++] = from[i];
    each(b);
  }
}

// The structure lies among the bytes that its own pointer may reach.
static union {
  unsigned char bytes[512];
  struct {
    char before[128];
    union { struct buffer b; struct image m; unsigned char *row[2]; };
  };
} arena;
static unsigned char from[64];

static unsigned char *reset(int start) {
  for (int i = 0; i < 512; i++) arena.bytes[i] = i * 37 + 1;
  return arena.bytes + start;
}

// Prints all but the pointers, which differ from run to run.
static void show(int pointers) {
  unsigned hash = 0;
  for (int i = 0; i < 512; i++)
    if (i < 128 || i >= 128 + 8 * pointers) hash = hash * 31 + arena.bytes[i];
  printf("%x\n", hash);
}

static void shrink(struct buffer *b) { b->capacity -= b->capacity > b->length; }

int main(void) {
  size_t places[40];
  for (int i = 0; i < 40; i++) from[i] = i % 5, places[i] = i * 7 % 40;

  // The stores end just before the structure, start inside it behind its pointer, or start just after it.
  int starts[] = {0, 87, 88, 136, 137, 143, 144, 145, 151, 152, 153};
  for (int i = 0; i < 11; i++) {
    int start = starts[i];
    arena.m = (struct image){reset(start), 20, 2}, halve(&arena.m), show(1);
    arena.b = (struct buffer){reset(start), 40}, clear(&arena.b), show(1);
    arena.b = (struct buffer){reset(start), 40}, scatter(&arena.b, places), show(1);
    arena.b = (struct buffer){reset(start)}, both_arms(&arena.b, from, 20), show(1);
    arena.b = (struct buffer){reset(start)}, one_arm(&arena.b, from, 40), show(1);
    arena.b = (struct buffer){reset(start)}, late(&arena.b, arena.bytes + start, i % 2, 40), show(1);
    if (start < 128 || start >= 144) {
      arena.row[0] = reset(start), arena.row[1] = arena.bytes + 300, rows(arena.row, 40, 2), show(2);
      arena.b = (struct buffer){reset(start)}, append(&arena.b, from, 40), show(1);
      arena.b = (struct buffer){reset(start)}, append_some(&arena.b, from, 40), show(1);
    }
  }
  // The first store hits the counter, which then goes on from there.
  arena.b = (struct buffer){reset(136)}, append(&arena.b, from + 3, 30), show(1);

  // Nothing is loaded ahead that the loop would not have loaded.
  void *volatile faulting = mmap(0, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  static unsigned char zeros[40];
  rows(faulting, 0, 20), rows(faulting, 20, 0);
  both_arms(faulting, from, 0), one_arm(faulting, zeros, 40), late(faulting, reset(0), 40, 40);
  append(faulting, from, 0), append_some(faulting, zeros, 40), push(faulting, from, 0);
  show(0);

  for (size_t room = 1; room < 26; room++)
    for (int calls = 0; calls < 2; calls++) {
      struct buffer b = {calloc(room, 1), 1, room};
      calls ? push_and_call(&b, from, 20, shrink) : push(&b, from, 20);
      printf("%zu of %zu: %d\n", b.length, b.capacity, b.data[20]);
      free(b.data);
    }
}
