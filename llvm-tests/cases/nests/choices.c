// An access through a chosen pointer becomes one for each side, which LLVM can then run under masks.
// RUN: bash %S/inputs/check.sh %s %clang
// RUN: %clang -O2 -march=haswell -S -emit-llvm %s -o - | FileCheck %s --check-prefix=IR
// Without masks there is nothing to gain.
// RUN: %clang -O2 -Rpass=octalias -c %s -o %t.o 2>&1 | not grep 'chooses from'

#include "inputs/sweep.h"

// CHECK: {{^}}selected_load: AccessUnmerged: made an access for each of the pointers that this one chooses from
// IR-LABEL: @selected_load(
// IR: @llvm.masked.load
KERNEL(selected_load) {
  for (long k = 0; k < m; k++) out[k] = (b[k] > 0 ? a : out)[k];
}

// CHECK: {{^}}selected_store: AccessUnmerged:
// IR-LABEL: @selected_store(
// IR: @llvm.masked.store
KERNEL(selected_store) {
  for (long k = 0; k < m; k++) (b[k] > 0 ? a : out)[k] = b[k];
}

// LLVM sinks the two stores into one, through a phi.
// CHECK: {{^}}merged_stores: AccessUnmerged:
// IR-LABEL: @merged_stores(
// IR: @llvm.masked.store
KERNEL(merged_stores) {
  for (long k = 0; k < m; k++)
    if (b[k] > 0) a[k] = out[k] * b[k] + 2;
    else out[k] = b[k + 1] / 3 - b[k + 2];
}

// IR-LABEL: @strided(
KERNEL(strided) {
  for (long k = 0; k < m; k++) out[k] = (b[k] > 0 ? a : out)[3 * k];
}

// The sum keeps the loop scalar anyway.
KERNEL(summed) {
  float s = 0;
  for (long k = 0; k < m; k++) s += (b[k] > 0 ? a : out)[k];
  out[0] = s;
}

int main(void) {
  fill(initial, COUNT(initial));
  Kernel *kernels[] = {selected_load, selected_store, merged_stores};
  for (int kernel = 0; kernel < COUNT(kernels); kernel++)
    EACH(m, 0, 1, 7, 8, 9, 31, 32, 33, 77) run("loop", kernels[kernel], m, 1, 0);

  // The side that is never chosen is never touched.
  for (int k = 0; k < 100; k++) pool[k] = -1;
  Kernel *volatile *each = kernels;
  each[0](pool + PART, 0, pool, 100, 0, 0), each[1](pool + PART, 0, pool, 100, 0, 0);
}
