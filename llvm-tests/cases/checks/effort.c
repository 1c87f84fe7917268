// A comparison that guards no failure is worth a proof only at the highest effort.
// RUN: %clang -O2 -S -emit-llvm %s -o - | FileCheck %s --check-prefixes=CHECK,NORMAL
// RUN: OCTALIAS_OPTIONS=effort=high %clang -O2 -S -emit-llvm %s -o - | FileCheck %s --check-prefixes=CHECK,HIGH

int probe(unsigned);
void never(void), sometimes(void);

// CHECK-LABEL: @search(
// HIGH-NOT: call void @never
// NORMAL-DAG: call void @never
// CHECK-DAG: call void @sometimes
// HIGH-NOT: call void @never
void search(unsigned n) {
  for (unsigned low = 0, high = n; low < high;) {
    unsigned middle = low + (high - low) / 2;
    if (middle >= n) never();
    if (middle + 1 >= n) sometimes();
    if (probe(middle)) low = middle + 1; else high = middle;
  }
}
