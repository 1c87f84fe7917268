// Distribution and early loads, each beside the nearest loop that must keep its order.
// RUN: bash %S/inputs/check.sh %s %clang

#include "inputs/sweep.h"

// CHECK: {{^}}backward: LoopDistributed: distributed this loop: {{.*}}store{{.*}}, then {{.*}}store
KERNEL(backward) {
  for (long i = 1; i < m; i++) {
    out[i] = a[i - 1] + b[i];
    a[i] = b[i] * 3;
  }
}

// Each statement needs the other's last result.
KERNEL(cycle) {
  for (long i = 1; i < m; i++) {
    out[i] = a[i - 1] + b[i];
    a[i] = out[i - 1] * 0.5f;
  }
}

// CHECK: {{^}}unknown_distance: LoopNotDistributed: {{.*}} may overlap in either order
KERNEL(unknown_distance) {
  for (long i = 1; i < m; i++) {
    out[i] = a[i - 1] + b[i];
    a[i] = b[i] * 3 + a[i + w];
  }
}

// CHECK: {{^}}conditional: LoopDistributed:
KERNEL(conditional) {
  for (long i = 0; i < m; i++) {
    if (b[i] > 0) out[i] = a[i] + 5;
    a[i + 1] = b[i] * 3;
  }
}

// The sum goes on from one tile to the next.
// CHECK: {{^}}much_beside_a_sum: LoopDistributed:
KERNEL(much_beside_a_sum) {
  float s = 0;
  for (long i = 0; i < m; i++) {
    float x = b[i];
    out[i] = ((((((x * 2 + 3) * x + 4) * x + 5) * x + 6) * x + 7) * x + 8) * x + 9;
    a[i] = s += x;
  }
}

// So little hides in the latency of the sum.
KERNEL(little_beside_a_sum) {
  float s = 0;
  for (long i = 0; i < m; i++) {
    float x = b[i];
    out[i] = x * 3;
    a[i] = s += x;
  }
}

// CHECK: {{^}}early: LoopReordered: moved {{.*}}load{{.*}} ahead of the stores of this loop
KERNEL(early) {
  for (long i = 0; i < m; i++) {
    float x = a[i] = out[i] * b[i];
    out[i] = x * a[i + 1];
  }
}

// The load is of what the iteration before has stored, so it stays behind that store.
// CHECK: {{^}}not_early: LoopDistributed:
KERNEL(not_early) {
  for (long i = 1; i < m; i++) {
    float x = a[i] = out[i] * b[i];
    out[i] = x * a[i - 1];
  }
}

int main(void) {
  fill(initial, COUNT(initial));
  Kernel *kernels[] = {backward, cycle, unknown_distance, conditional, much_beside_a_sum, early, not_early};
  for (int kernel = 0; kernel < COUNT(kernels); kernel++)
    EACH(m, 0, 1, 31, 32, 33, 34, 77, 511, 512, 513, 514, 1024, 1025, 1061) EACH(w, -1, 1) run("loop", kernels[kernel], m, 1, w);
}
