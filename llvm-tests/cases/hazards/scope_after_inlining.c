// A scope that is not declared at the function's entry would, once inlined, speak of all the calls in a loop. Here the
// halves are apart in each call, and each call writes what the one before it read.
// RUN: %plain-clang -O2 -fno-inline -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o - | sed 's/noinline//' > %t.ll
// RUN: %opt -passes='octalias,cgscc(inline)' -inline-threshold=1000 -S %t.ll | FileCheck %s

// CHECK-LABEL: @add_half(
// CHECK-NEXT: call void @llvm.experimental.noalias.scope.decl
void add_half(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] += a[n + i];
}

// CHECK-LABEL: @slide(
// CHECK: phi
// CHECK: call void @llvm.experimental.noalias.scope.decl
// CHECK: !alias.scope
void slide(int *a, int n, int m) {
  for (int t = 0; t < m; t++) add_half(a + t, n);
}
