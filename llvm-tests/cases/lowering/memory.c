// A field that is loaded again has the value that it had, unless something may have written it. Only `sroa` runs first,
// so every load is still there.
// RUN: %plain-clang -O1 -Xclang -disable-llvm-passes -S -emit-llvm %s -o - | %opt -passes=sroa,octalias -S \
// RUN:   | FileCheck %s --implicit-check-not='call void @fail'

_Noreturn void fail(void);
void anything(void);
#define REQUIRE(condition) if (!(condition)) fail()

struct ring { unsigned head, size; float slots[64]; };

// CHECK-LABEL: @reloaded(
void reloaded(struct ring *r) {
  if (r->head >= r->size) return;
  r->slots[0] = 1;
  REQUIRE(r->head + 1 <= r->size);
}

// CHECK-LABEL: @reloaded_after_a_call(
// CHECK: call void @fail
void reloaded_after_a_call(struct ring *r) {
  if (r->head >= r->size) return;
  anything();
  REQUIRE(r->head + 1 <= r->size);
}

// CHECK-LABEL: @reloaded_after_a_store(
// CHECK: call void @fail
void reloaded_after_a_store(struct ring *r, unsigned *other) {
  if (r->head >= r->size) return;
  *other = 0;
  REQUIRE(r->head + 1 <= r->size);
}

// CHECK-LABEL: @reloaded_volatile(
// CHECK: call void @fail
void reloaded_volatile(volatile struct ring *r) {
  if (r->head >= 64) return;
  REQUIRE(r->head < 64);
}

// CHECK-LABEL: @cursor_in_memory(
void cursor_in_memory(struct ring *r, int n) {
  r->head = 0;
  while (n--) {
    REQUIRE(r->head < 64);
    if (++r->head == 64) r->head = 0;
  }
}

// CHECK-LABEL: @cursor_wraps_late(
// CHECK: call void @fail
void cursor_wraps_late(struct ring *r, int n) {
  r->head = 0;
  while (n--) {
    REQUIRE(r->head < 64);
    if (++r->head == 65) r->head = 0;
  }
}

// CHECK-LABEL: @cursor_written_on_one_path(
// CHECK: call void @fail
void cursor_written_on_one_path(struct ring *r, int n) {
  r->head = 0;
  while (n--) {
    REQUIRE(r->head < 64);
    if (n & 1) anything();
  }
}

struct stack { unsigned before, items[16], top; };

// A store to the array misses the cursor behind it, because the cursor is in range, because the store missed it.
// CHECK-LABEL: @cursor_beside_its_array(
void cursor_beside_its_array(struct stack *s, int n) {
  s->top = 0;
  while (n--) {
    REQUIRE(s->top < 16);
    s->items[s->top] = n;
    if (++s->top == 16) s->top = 0;
  }
}

// CHECK-LABEL: @store_reaches_the_next_field(
// CHECK: call void @fail
void store_reaches_the_next_field(struct stack *s, unsigned i, char x) {
  if (s->top >= 16 || i > 68) return;
  ((char *)s)[i] = x;
  REQUIRE(s->top < 16);
}

// CHECK-LABEL: @store_starts_in_the_field(
// CHECK: call void @fail
void store_starts_in_the_field(struct stack *s, unsigned i, char x) {
  if (s->before >= 16 || i < 3 || i > 67) return;
  ((char *)s)[i] = x;
  REQUIRE(s->before < 16);
}

// CHECK-LABEL: @store_between_the_fields(
void store_between_the_fields(struct stack *s, unsigned i, char x) {
  if (s->before >= 16 || s->top >= 16 || i < 4 || i > 67) return;
  ((char *)s)[i] = x;
  REQUIRE(s->before + s->top < 32);
}

// The element of one iteration is not that of the next.
// CHECK-LABEL: @moving_address(
// CHECK: call void @fail
void moving_address(const unsigned *p, int n) {
  if (*p >= 64) return;
  for (; n--; p++) REQUIRE(*p < 64);
}

// CHECK-LABEL: @narrower_store(
// CHECK: call void @fail
void narrower_store(unsigned *p) {
  *(unsigned char *)p = 1;
  REQUIRE(*p < 64);
}

// The store of a float cannot change an `unsigned`, but it can change what `memcpy` finds.
// CHECK-LABEL: @punned_reader(
// CHECK: call void @fail
unsigned punned_reader(unsigned *p, float *q, int store, int typed) {
  typedef unsigned __attribute__((may_alias)) any;
  *p = 1;
  if (store) *q = 2; else *p = 3;
  if (typed) return *p;
  REQUIRE(*(any *)p < 64);
  return 0;
}
