// A link-time optimiser inlines again, so nothing is written ahead of it.
// RUN: %clang -O2 -flto=thin -S -emit-llvm %s -o - | FileCheck %s --check-prefix=EARLY
// RUN: %clang -O2 -flto -S -emit-llvm %s -o - | FileCheck %s --check-prefix=EARLY
// RUN: %clang -O2 -S -emit-llvm %s -o - | FileCheck %s

// EARLY-NOT: !"octalias"
// CHECK: !"octalias"
void add_half(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] += a[n + i];
}
