// A finding names what its invariant assumes, and the assumption goes where the flags contradict it.
// RUN: %octalias check --all %s | FileCheck %s
// RUN: %octalias check --all %s -- -fno-strict-aliasing | FileCheck %s --check-prefix=UNTYPED
#include <stdlib.h>

static char local[4], handle[4], hooked[4], variant[4];

void unassuming(unsigned i) {
  int order[4];
  for (int k = 0; k < 4; k++) order[k] = 3 - k;
  local[order[i % 4]] = 0;
}
// CHECK: write to `local` is in bounds
// CHECK-NOT: assumes
// CHECK: {{^note}}

struct cursor { int at, other; };
struct cursor *cursor_new(void) { return calloc(1, sizeof(struct cursor)); }
void cursor_use(struct cursor *c) { handle[c->at] = 0; }
// CHECK: write to `handle` is in bounds
// CHECK-NOT: {{^note}}
// CHECK: assumes that code which cannot see a struct's definition neither makes nor writes one

void *(*allocate)(size_t) = malloc;
void through_hook(unsigned i) {
  int *order = allocate(16);
  for (int k = 0; k < 4; k++) order[k] = k;
  hooked[order[i % 4]] = 0;
}
// CHECK: write to `hooked` is in bounds
// CHECK-NOT: {{^note}}
// CHECK: assumes that a function pointer which is set to an allocator only ever holds one

struct reader { int at, other; };
struct writer { long position, other; };
static void *state;
void start(int reads) {
  struct reader *r = calloc(1, sizeof *r);
  struct writer *w = calloc(1, sizeof *w);
  r->at = 3, w->position = 99, state = reads ? (void *)r : w;
}
void go_on(void) { variant[((struct reader *)state)->at] = 0; }
// CHECK: write to `variant` is in bounds
// CHECK-NOT: {{^note}}
// CHECK: assumes that memory is read with the type that it was written with
// UNTYPED: write to `variant` may be out of bounds
