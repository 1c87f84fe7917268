// Two loops over one range become one. The order stays, so the arrays may overlap.
// RUN: bash %S/inputs/check.sh %s %clang

#include "inputs/sweep.h"

#define NEST for (long p = 0; p < m; p++) for (long c = 0; c < n; c++)

// CHECK: {{^}}channels: LoopsCollapsed: collapsed this loop and the one inside it
KERNEL(channels) { NEST out[p * n + c] = a[p * n + c] * 0.5f + 1; }

// CHECK: {{^}}backwards: LoopsCollapsed:
KERNEL(backwards) { NEST out[p * n + c] = a[-(p * n + c)] + 1; }

KERNEL(padded) { NEST out[p * n + c] = a[p * (n + 1) + c] * 0.5f; }

KERNEL(gain_of_channel) { NEST out[p * n + c] = a[p * n + c] * b[c]; }

KERNEL(counter_as_data) { NEST out[p * n + c] = a[p * n + c] + (int)c; }

int main(void) {
  fill(initial, COUNT(initial));
  Kernel *kernels[] = {channels, backwards, padded, gain_of_channel, counter_as_data};
  for (int kernel = 0; kernel < COUNT(kernels); kernel++)
    // Two negative counts have a positive product.
    EACH(m, -4, 0, 1, 2, 3, 7, 8, 11, 33, 79) EACH(n, -3, 0, 1, 3, 4, 11) run("nest", kernels[kernel], m, n, n);
}
