// The fields of a local struct keep their relations across the calls that work on it.
// RUN: %clang -O2 -S -emit-llvm %s -o - | FileCheck %s
// RUN: %plain-clang -O2 -S -emit-llvm %s -o - | %opt -passes=octalias -S | FileCheck %s
// RUN: %plain-clang -O2 -S -emit-llvm %s -o - | %opt -passes='function(octalias)' -S | FileCheck %s --check-prefix=ALONE
// ALONE: define {{.*}} @kept_put(
// ALONE: call void @abort
// ALONE: define {{.*}} @loose_put(
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

struct out { char *bytes; unsigned size, at, end; };
int input(void);
void use(void *);
jmp_buf again;

// The check holds if `at <= end <= size`. The functions come out in the order of their first use.
#define PUT(name)                                                         \
  __attribute__((noinline)) static void name##_put(struct out *o) {       \
    if (o->at == o->end) return;                                          \
    if (o->at >= o->size) abort();                                        \
    o->bytes[o->at++] = 1;                                                \
  }
#define CASE(name, start, step)                                           \
  PUT(name)                                                               \
  void name(char *bytes, unsigned size, unsigned n) {                     \
    struct out own = {bytes, size, 0, n < size ? n : size}, *o = &own;    \
    start;                                                                \
    while (input()) { name##_put(o); step; }                              \
  }
#define HELPER __attribute__((noinline)) static void

HELPER rewind_to(struct out *o, unsigned at) { if (at <= o->end) o->at = at; }
HELPER rewind_past(struct out *o, unsigned at) { if (at <= o->end + 1) o->at = at; }
HELPER lend(struct out *o) { use(&o->bytes); }
HELPER clear(struct out *o) { memset(o, 0, sizeof *o); }
HELPER copy(struct out *to, struct out *from) { *to = *from; }
HELPER tear(struct out *o) { memset((char *)&o->at + 1, 0, 5); }
HELPER nest(struct out *o) { if (input()) nest(o); o->at++; }

// CHECK-LABEL: define {{.*}} @kept_put(
// CHECK-NOT: @abort
// CHECK: {{^}}}
CASE(kept, , rewind_to(o, input()))

// CHECK-LABEL: define {{.*}} @loose_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(loose, , rewind_past(o, input()))

// CHECK-LABEL: define {{.*}} @lent_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(lent, lend(o); o->at = o->end = 0, )

// CHECK-LABEL: define {{.*}} @cleared_put(
// CHECK-NOT: @abort
// CHECK: {{^}}}
CASE(cleared, o->at = input(); clear(o); o->size = size; o->end = size / 2, )

// CHECK-LABEL: define {{.*}} @copied_put(
// CHECK-NOT: @abort
// CHECK: {{^}}}
CASE(copied, struct out other; copy(o = &other, &own), )

// CHECK-LABEL: define {{.*}} @torn_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(torn, , tear(o))

// CHECK-LABEL: define {{.*}} @recursive_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(recursive, , nest(o))

// CHECK-LABEL: define {{.*}} @jumped_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(jumped, setjmp(again), o->at += 2; input(); rewind_to(o, 0))

// CHECK-LABEL: define {{.*}} @jumped_by_builtin_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(jumped_by_builtin, __builtin_setjmp((void **)again), o->at += 2; input(); rewind_to(o, 0))

// CHECK-LABEL: define {{.*}} @on_heap_put(
// CHECK-NOT: @abort
// CHECK: {{^}}}
CASE(on_heap, o = calloc(1, sizeof *o); o->bytes = bytes; o->size = size; o->end = size / 2, )

// CHECK-LABEL: define {{.*}} @constructed_put(
// CHECK-NOT: @abort
// CHECK: {{^}}}
#define MAKE(name, publish)                                                         \
  __attribute__((noinline)) static struct out *name(char *bytes, unsigned size) {   \
    struct out *o = malloc(sizeof *o);                                              \
    if (!o) return NULL;                                                            \
    publish;                                                                        \
    *o = (struct out){bytes, size, 0, size / 2};                                    \
    return o;                                                                       \
  }
MAKE(make, )
CASE(constructed, if (!(o = make(bytes, size))) return, )

// CHECK-LABEL: define {{.*}} @registered_put(
// CHECK: call void @abort
// CHECK: {{^}}}
struct out *latest;
MAKE(make_and_keep, latest = o)
CASE(registered, if (!(o = make_and_keep(bytes, size))) return, )

// CHECK-LABEL: define {{.*}} @unset_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(unset, o = realloc(bytes, sizeof *o); o->size = size; o->end = size / 2, )

// Both fields move.
// CHECK-LABEL: define {{.*}} @push(
// CHECK-NOT: @abort
// CHECK: {{^}}}
// CHECK-LABEL: define {{.*}} @push_without_room(
// CHECK: call void @abort
// CHECK: {{^}}}
struct vector { int *items; unsigned count, capacity; };
#define VECTOR(push, more)                                                \
  HELPER push(struct vector *v) {                                         \
    if (v->count == v->capacity) {                                        \
      if (v->capacity > 1 << 30) exit(1);                                 \
      v->capacity = 2 * v->capacity + more;                               \
      v->items = realloc(v->items, v->capacity * sizeof(int));            \
    }                                                                     \
    if (v->count >= v->capacity) abort();                                 \
    v->items[v->count++] = input();                                       \
  }                                                                       \
  void push##_many(void) {                                                \
    struct vector v = {0};                                                \
    while (input()) push(&v);                                             \
    use(v.items);                                                         \
  }
VECTOR(push, 1)
VECTOR(push_without_room, 0)

// A second caller has to keep to the relation too.
// CHECK-LABEL: define {{.*}} @shared_put(
// CHECK-NOT: @abort
// CHECK: {{^}}}
CASE(shared, , )
void shared_too(char *bytes, unsigned n) { shared_put(&(struct out){bytes, 8, n & 3, 4}); }

// CHECK-LABEL: define {{.*}} @misused_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(misused, , )
void misused_too(char *bytes, unsigned n) { misused_put(&(struct out){bytes, 8, n & 15, 4}); }

// CHECK-LABEL: define {{.*}} @exposed_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(exposed, , )
void exposed_too(struct out *o) { exposed_put(o); }

// CHECK-LABEL: define {{.*}} @pointed_to_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(pointed_to, , use(pointed_to_put))

// A caller that is too large to analyse counts as one that breaks the relation.
// CHECK-LABEL: define {{.*}} @crowded_put(
// CHECK: call void @abort
// CHECK: {{^}}}
CASE(crowded, , )
#define TEN(x) x x x x x x x x x x
void crowded_too(char *bytes, unsigned n) {
  TEN(TEN(TEN(input(); input(); input(); input(); input(); input(); input(); input(); input();)))
  crowded_put(&(struct out){bytes, 8, n & 15, 4});
}
