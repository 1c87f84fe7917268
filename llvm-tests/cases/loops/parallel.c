// Each loop that is marked parallel stands beside a near miss that must not be.
// RUN: %clang -O2 -c %s -o /dev/null -Rpass=octalias -fno-caret-diagnostics 2>&1 | FileCheck %s --implicit-check-not='loop parallel'

void halves(int *a, int n) {
  // CHECK: parallel.c:[[@LINE+1]]:{{.*}} marked the loop parallel
  for (int i = 0; i < n / 2; i++) a[i] += a[n - 1 - i];
}
void halves_overlap(int *a, int n) {
  for (int i = 0; i < n / 2 + 1; i++) a[i] += a[n - 1 - i];
}

void far_enough(float *a, int n, int m) {
  if (m < n) return;
  // CHECK: parallel.c:[[@LINE+1]]:{{.*}} marked the loop parallel
  for (int i = 0; i < n; i++) a[i + m] = a[i] * 3;
}
void one_short(float *a, int n, int m) {
  if (m < n - 1) return;
  for (int i = 0; i < n; i++) a[i + m] = a[i] * 3;
}

void other_row(int *a, int n, int i, int k) {
  if (i == k || i < 0 || k < 0) return;
  // CHECK: parallel.c:[[@LINE+1]]:{{.*}} marked the loop parallel
  for (int j = 0; j < n; j++) a[i * n + j] += a[k * n + j / 2];
}
void maybe_same_row(int *a, int n, int i, int k) {
  if (i < 0 || k < 0) return;
  for (int j = 0; j < n; j++) a[i * n + j] += a[k * n + j / 2];
}

// LLVM's own knowledge settles the pairs with `out`.
void with_restrict(int *a, int *restrict out, int n) {
  // CHECK: parallel.c:[[@LINE+1]]:{{.*}} marked the loop parallel
  for (int i = 0; i < n; i++) a[i] = out[i] += a[n + i];
}
void without_restrict(int *a, int *out, int n) {
  for (int i = 0; i < n; i++) a[i] = out[i] += a[n + i];
}

// In one iteration the two pointers differ. From one to the next they swap.
void swapped(int *restrict a, int *restrict b, int n) {
  for (int i = 0; i < n; i++) {
    int *from = i & 1 ? a : b, *to = i & 1 ? b : a;
    to[i + 1] = from[i] + to[n + 1 + i];
  }
}

// The pointers are unrelated only within one call of `step`, which is one iteration.
static inline void step(int *restrict to, const int *restrict from) { *to = *from + 1; }
void restrict_per_iteration(int *a, int n, int m) {
  for (int i = 0; i < n; i++) step(a + i + m, a + i);
}

void volatile_access(int *a, int n, volatile int *restrict port) {
  for (int i = 0; i < n; i++) a[i] = a[n + i] + *port;
}

void unknown(void);
void opaque_call(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] = a[n + i], unknown();
}

void aligned_cursors(int *lo, int *hi) {
  // CHECK: parallel.c:[[@LINE+1]]:{{.*}} marked the loop parallel
  for (; lo < hi; lo++, hi--) *lo += 1, *hi += *lo;
}
typedef int __attribute__((aligned(1))) unaligned;
void unaligned_cursors(unaligned *lo, unaligned *hi) {
  for (; lo < hi; lo++, hi--) *lo += 1, *hi += *lo;
}

void compared(int *to, int *from, int n) {
  if (n < 1 || to + n > from) return;
  // CHECK: parallel.c:[[@LINE+1]]:{{.*}} marked the loop parallel
  for (int i = 0; i < n; i++) to[i] = from[i] + 1;
}
void compared_one_short(int *to, int *from, int n) {
  if (n < 1 || to + n - 1 > from) return;
  for (int i = 0; i < n; i++) to[i] = from[i] + 1;
}
