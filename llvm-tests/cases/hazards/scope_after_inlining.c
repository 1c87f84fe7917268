// A scope holds for one call. Here the halves are apart in each call, and each call writes what the one before it read,
// so the function must not be inlined while it has scopes, nor its recursion be turned into a loop.
// RUN: %plain-clang -O2 -fno-inline -fno-optimize-sibling-calls -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o - \
// RUN:   | sed 's/noinline//' > %t.ll
// RUN: %opt -passes='octalias,cgscc(inline)' -inline-threshold=1000 -S %t.ll | FileCheck %s --check-prefixes=CHECK,KEPT
// RUN: %opt -passes='octalias,octalias-drop-scopes,cgscc(inline)' -inline-threshold=1000 -S %t.ll \
// RUN:   | FileCheck %s --check-prefixes=CHECK,DROPPED --implicit-check-not=noalias --implicit-check-not=noinline
// RUN: %opt -passes='function(octalias),default<O2>' -S %t.ll | not grep -E 'noalias|noinline'

// CHECK-LABEL: @add_half(
// KEPT-NEXT: call void @llvm.experimental.noalias.scope.decl
// KEPT: !alias.scope
void add_half(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] += a[n + i];
}

// CHECK-LABEL: @slide(
// KEPT: call void @add_half
// DROPPED-NOT: call void @add_half
void slide(int *a, int n, int m) {
  for (int t = 0; t < m; t++) add_half(a + t, n);
}

// CHECK-LABEL: @slide_by_recursion(
// CHECK-NOT: !alias.scope
// CHECK: ret void
void slide_by_recursion(int *a, int n, int m) {
  for (int i = 0; i < n; i++) a[i] += a[n + i];
  if (m > 0) slide_by_recursion(a + 1, n, m - 1);
}

// Whatever `prepare` calls, it has returned before the loop starts.
// CHECK-LABEL: @after_a_call(
// KEPT: !alias.scope
void prepare(int *a);
void after_a_call(int *a, int n) {
  prepare(a);
  for (int i = 0; i < n; i++) a[i] += a[n + i];
}

// DROPPED: declare void @llvm.experimental.noalias.scope.decl
