// A field keeps its value across a call that is seen to write only other fields.
// RUN: %plain-clang -O1 -Xclang -disable-llvm-passes -S -emit-llvm %s -o - | %opt -passes='function(sroa),octalias' -S \
// RUN:   | FileCheck %s --implicit-check-not='call void @fail'

_Noreturn void fail(void);
struct state { unsigned before, index, after[4]; } *saved;
void unknown(void), unseen(struct state *);

static void first(struct state *s) { s->before = 99; unknown(); }
static void nested(struct state *s) { first(s); }
static void last(struct state *s) { __builtin_memset(s->after, 1, sizeof s->after); }
static void wide(struct state *s) { __builtin_memset(s, 1, 5); }
static void at(unsigned *p) { *p = 99; }
static void behind(unsigned *p) { p[-1] = 99; }
static void anywhere(struct state *s, int i) { ((unsigned *)s)[i] = 99; }
static void either(struct state *s, int i) { *(i ? &s->before : &s->index) = 99; }
static void keep(struct state *s) { saved = s; }
static void recursive(struct state *s, int i) { if (i) recursive((struct state *)&s->index, i - 1); else s->before = 99; }
__attribute__((weak)) void replaceable(struct state *s) { s->before = 99; }

#define TEST(name, qualifier, calls) \
  void name(struct state *qualifier s, int i) { \
    if (s->index >= 10) return; \
    calls; \
    if (s->index >= 10) fail(); \
  }

// CHECK-LABEL: @other_fields(
TEST(other_fields, restrict, nested(s); last(s); at(&s->after[0]); unknown())

// CHECK-LABEL: @in_a_loop(
TEST(in_a_loop, restrict, while (i--) first(s))

// `unknown` may reach the structure by another way.
// CHECK-LABEL: @shared(
// CHECK: call void @fail
TEST(shared, , first(s))

// CHECK-LABEL: @the_field(
// CHECK: call void @fail
TEST(the_field, restrict, at(&s->index))

// CHECK-LABEL: @one_byte_of_it(
// CHECK: call void @fail
TEST(one_byte_of_it, restrict, wide(s))

// CHECK-LABEL: @backwards(
// CHECK: call void @fail
TEST(backwards, restrict, behind(s->after))

// CHECK-LABEL: @any_index(
// CHECK: call void @fail
TEST(any_index, restrict, anywhere(s, i))

// CHECK-LABEL: @either_field(
// CHECK: call void @fail
TEST(either_field, restrict, either(s, i))

// CHECK-LABEL: @escaped(
// CHECK: call void @fail
TEST(escaped, restrict, keep(s); unknown())

// CHECK-LABEL: @recursion(
// CHECK: call void @fail
TEST(recursion, restrict, recursive(s, i))

// CHECK-LABEL: @no_body(
// CHECK: call void @fail
TEST(no_body, restrict, unseen(s))

// CHECK-LABEL: @another_body(
// CHECK: call void @fail
TEST(another_body, restrict, replaceable(s))
