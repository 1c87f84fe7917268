// The loops of an internal function are judged with what all its callers pass.
// RUN: %clang -O2 -c %s -o /dev/null -Rpass=octalias -fno-caret-diagnostics 2>&1 | FileCheck %s --implicit-check-not='loop parallel'

#define KERNEL(name) \
  __attribute__((noinline)) static void name(int *to, const int *from, int n) { \
    for (int i = 0; i < n; i++) to[i] = from[i] * 3; \
  }

// CHECK: callers.c:[[@LINE+1]]:{{.*}} marked the loop parallel
KERNEL(apart)
KERNEL(one_call_overlaps)
KERNEL(escapes)

void (*hook)(int *, const int *, int) = escapes;

void run(int *a, int n) {
  apart(a, a + n, n), apart(a + n, a, n);
  one_call_overlaps(a, a + n, n), one_call_overlaps(a + n - 1, a, n);
  escapes(a, a + n, n);
}
