// A check in a local function goes if no caller can make it fail.
// RUN: %clang -O2 -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not='call void @fail'

_Noreturn void fail(void);
#define GET(name) __attribute__((noinline)) int name(const int *a, unsigned n, unsigned i) { \
    if (i >= n) fail(); \
    return a[i]; \
  }

static GET(always_inside)
static GET(once_outside)
static GET(escapes)
int (*pointer)(const int *, unsigned, unsigned) = escapes;

int sum(const int *a, unsigned n, unsigned k) {
  int total = 0;
  for (unsigned i = 0; i < n; i++) total += always_inside(a, n, i) + once_outside(a, n, i) + escapes(a, n, i);
  if (k < n) total += always_inside(a + 1, n, k / 2);
  if (k <= n) total += once_outside(a + 1, n, k);
  return total;
}

// CHECK-LABEL: define {{.*}} @escapes(
// CHECK: call void @fail
// CHECK-LABEL: define {{.*}} @always_inside(
// CHECK-LABEL: define {{.*}} @once_outside(
// CHECK: call void @fail
