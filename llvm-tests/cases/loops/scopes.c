// A scope is written only for what holds in a whole call, also where the loop is not parallel.
// RUN: %plain-clang -O2 -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o - | %opt -passes='octalias<no-split>' -S | FileCheck %s

// CHECK-LABEL: @partly(
// CHECK: !noalias
// CHECK-NOT: !llvm.access.group
void partly(int *a, int *out, int n) {
  for (int i = 0; i < n; i++) a[i] = a[n + i] + out[i];
}

// The rows differ in each run of the inner loop, but the next run reads what this one wrote.
// CHECK-LABEL: @rows(
// CHECK-NOT: !noalias
// CHECK: ret void
void rows(int (*a)[64], int *out, int n) {
  for (int i = 1; i < n; i++)
    for (int j = 0; j < 64; j++) a[i][j] = a[i - 1][63 - j] + out[j];
}

// LLVM would take a scope for a fact about `a[63]`, also where the guard fails.
// CHECK-LABEL: @guarded(
// CHECK-NOT: !noalias
// CHECK: ret void
void guarded(int *a, int *out, int n) {
  for (int i = 0; i < n; i++) {
    a[i] = out[i];
    if (n < 64 & out[i] > 5) a[63] += i;
  }
}

// The last iteration leaves after a store that would meet the next, if that ran.
// CHECK-LABEL: @behind_an_exit(
// CHECK-NOT: !noalias
// CHECK: ret void
void behind_an_exit(int *a, int *out, int n) {
  for (int i = 0;; i++) {
    a[i] = out[i];
    if (i >= n || n > 63) break;
    a[64] += i;
  }
}
