// Loops that are shared among threads, each beside the nearest one that must not be.
// RUN: bash %S/inputs/check.sh %s %clang

#include "inputs/sweep.h"

// CHECK: {{^}}rows: LoopThreaded: {{.*}} in equal pieces; it runs if
KERNEL(rows) {
  if (n < 2) return 0;
  for (long i = 0; i < m; i++)
    for (long j = 1; j < n; j++) out[i * n + j] = (out[i * n + j - 1] >> 1) + a[i * n + j];
  return 0;
}

// Each row starts from the end of the one before.
// CHECK: {{^}}rows_in_a_chain: LoopNotThreaded: {{.*}} may overlap in two iterations
KERNEL(rows_in_a_chain) {
  if (n < 1) return 0;
  for (long i = 0; i < m; i++)
    for (long j = 0; j < n; j++) out[i * n + j] = (out[i * n + j - 1] >> 1) + j;
  return 0;
}

// CHECK: {{^}}triangle: LoopThreaded: {{.*}} each to the next free thread
KERNEL(triangle) {
  for (long i = 0; i < m; i++)
    for (long j = 0; j <= i; j++) out[i * n + j] = out[i * n + j] / 2 + (j ? out[i * n + j - 1] : 1);
  return 0;
}

// The index into each row comes from data. The rows are apart once `n` is 16.
// CHECK: {{^}}histograms: LoopThreaded: {{.*}} it runs if {{.*}}n
KERNEL(histograms) {
  for (long i = 0; i < m; i++)
    for (long j = 0; j < 50; j++) out[i * n + (a[i + j] & 15)] += j;
  return 0;
}

// CHECK: {{^}}one_histogram: LoopNotThreaded: {{.*}} may overlap in two iterations
KERNEL(one_histogram) {
  for (long i = 0; i < m; i++) out[a[i] & 15]++;
  return 0;
}

// The cursor is a counter, though only the inner loop moves it. Its last value is a result.
// CHECK: {{^}}cursor: LoopThreaded:
KERNEL(cursor) {
  int *p = out, last = 0;
  if (n < 1) return 0;
  for (long i = m; i > 0; i--) {
    last = i;
    for (long j = 0; j < n; j++) *p++ = last = (last * 3 + a[j]) & 1023;
  }
  return (p - out) * 1024 + last;
}

// CHECK: {{^}}filter: LoopNotThreaded: {{.*}} each iteration needs
KERNEL(filter) {
  int *p = out;
  for (long i = 0; i < m; i++)
    if (a[i] & 1) *p++ = i;
  return p - out;
}

// Each iteration has a `counts` of its own.
// CHECK: {{^}}scratch: LoopThreaded:
KERNEL(scratch) {
  if (n < 1) return 0;
  for (long i = 0; i < m; i++) {
    int counts[8] = {0};
    for (long j = 0; j < n; j++) counts[a[i * n + j] & 7]++;
    out[i] = counts[i & 7];
  }
  return 0;
}

// CHECK: {{^}}shared_scratch: LoopNotThreaded: {{.*}} may overlap in two iterations
KERNEL(shared_scratch) {
  int counts[8] = {0};
  if (n < 1) return 0;
  for (long i = 0; i < m; i++) {
    for (long j = 0; j < n; j++) counts[a[i * n + j] & 7]++;
    out[i] = counts[i & 7];
  }
  return 0;
}

// CHECK: {{^}}search: LoopNotThreaded: {{.*}} may leave early
KERNEL(search) {
  for (long i = 0; i < m; i++) {
    if (a[i] < 99) return i;
    out[i] = i;
  }
  return -1;
}

// LLVM has found that the address of `table` is never stored or passed. `p` comes out of one piece and goes into another.
static int table[512];
// CHECK-COUNT-2: {{^}}into_static: LoopThreaded:
KERNEL(into_static) {
  int *p;
  for (long i = 0; i < 100; i++) {
    p = &table[a[i] >> 20];
    if (*p) out[i] = i;
  }
  for (long i = 0; i < 100; i++) table[2 * i + (n & 1)] = 1, p[2 * i] = 2, out[i] = table[2 * i + (n & 1)];
  return 0;
}

// CHECK: {{^}}labels: LoopNotThreaded: {{.*}} do not allow a copy
KERNEL(labels) {
  void *code[101], **next = code;
  for (long i = 0; i < 100; i++) code[i] = a[i] & 63 ? &&more : &&end;
  code[100] = &&end;
more:
  goto **next++;
end:
  return next - code;
}

OPAQUE int main(void) {
  SWEEP(rows), SWEEP(rows_in_a_chain), SWEEP(triangle), SWEEP(histograms), SWEEP(one_histogram), SWEEP(cursor);
  SWEEP(filter), SWEEP(scratch), SWEEP(shared_scratch), SWEEP(search), SWEEP(into_static), SWEEP(labels);
}
