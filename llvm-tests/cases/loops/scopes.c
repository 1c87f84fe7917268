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
