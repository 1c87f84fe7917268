// A link-time optimiser inlines again, so nothing is written ahead of it. Any bitcode may meet one, so a compiler's own
// pipeline keeps its scopes only until the vectoriser has read them.
// RUN: %clang -O2 -flto=thin -Rpass=octalias -S -emit-llvm %s -o %t.ll 2>&1 | not grep marked
// RUN: %clang -O2 -flto -Rpass=octalias -S -emit-llvm %s -o %t.ll 2>&1 | not grep marked
// RUN: %clang -O2 -mllvm -print-after=loop-vectorize -S -emit-llvm %s -o %t.ll 2>&1 | FileCheck %s
// RUN: not grep -E 'noalias|noinline' %t.ll

// CHECK: !alias.scope
void add_half(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] += a[n + i];
}
