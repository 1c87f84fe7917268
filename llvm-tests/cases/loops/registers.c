// Hoisted loads and accumulators in registers, each beside a near miss.
// RUN: %clang -O2 -c %s -o /dev/null -Rpass=octalias -fno-caret-diagnostics 2>&1 | FileCheck %s --implicit-check-not=hoisted --implicit-check-not='in a register'

void pivot(int *a, int n, int m) {
  // CHECK: registers.c:[[@LINE+1]]:{{.*}} hoisted this load
  for (int j = m + 1; j < n; j++) a[j] *= a[m];
}
// This loop could be split, but not where size matters.
__attribute__((minsize)) void pivot_inside(int *a, int n, int m) {
  for (int j = m; j < n; j++) a[j] *= a[m];
}

void bound_in_memory(int *a, int m) {
  // CHECK: registers.c:[[@LINE+1]]:{{.*}} hoisted this load
  for (int j = m + 1; j < a[m]; j++) a[j] += 2;
}
void bound_overwritten(int *a, int m) {
  for (int j = m; j < a[m]; j++) a[j] += 2;
}

// `a[m]` may not exist unless some element is positive.
void might_fault(int *a, int n, int m) {
  for (int j = m + 1; j < n; j++)
    if (a[j] > 0) a[j] /= a[m];
}

void accumulator(unsigned *a, int n, int m) {
  // CHECK: registers.c:[[@LINE+1]]:{{.*}} kept this value in a register
  for (int j = m + 1; j < n; j++) a[m] += a[j] * a[j];
}
void accumulator_is_read(unsigned *a, unsigned *b, int n, int m) {
  for (int j = m + 1; j < n; j++) a[m] += a[j] * b[j];
}
