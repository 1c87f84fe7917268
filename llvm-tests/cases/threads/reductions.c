// Reductions that threads share, beside values that only look like them.
// RUN: bash %S/inputs/check.sh %s %clang

#include "inputs/sweep.h"

// CHECK: {{^}}every_operator: LoopThreaded: {{.*}} with 7 reductions
KERNEL(every_operator) {
  unsigned sum = 5, product = 3, all = -1, any = 0, parity = 9, most = 2000;
  int least = 100;
  for (long i = 0; i < m; i++) {
    unsigned x = a[i];
    sum -= x, product *= x | 1, all &= ~(x & 0x111), any |= x & x >> 3 & x >> 5, parity ^= x;
    most = x > most ? x : most, least = a[i] - 50 < least ? a[i] - 50 : least;
  }
  return sum + 3l * product + 5l * all + 7l * any + 11l * parity + 13l * most + 17l * least;
}

// The sum of a piece overflows, and no sum of the loop does.
// CHECK: {{^}}swings: LoopThreaded: {{.*}} with 1 reduction
KERNEL(swings) {
  long sum = -(7l << 60);
  if (n < 1) return 0;
  for (long i = 0; i < m; i++)
    for (long j = 0; j < n; j++)
      if (a[i + j] >= 0) sum += i < 2 && j < 2 ? 3l << 60 : a[j];
  return sum;
}

// The second loop needs the whole sum, not the last step of it.
// CHECK-COUNT-2: {{^}}sum_then_use: LoopThreaded:
KERNEL(sum_then_use) {
  int sum = 0;
  for (long i = 0; i < 100; i++) sum += a[i];
  for (long i = 0; i < 100; i++)
    if (a[i] & 1) out[i] = sum;
  return 0;
}

// The test ahead of the second loop is about the factors of the product.
// CHECK: {{^}}product_then_use: LoopNotThreaded: {{.*}} reads `product` before its last step
// CHECK: {{^}}product_then_use: LoopThreaded:
KERNEL(product_then_use) {
  long product = 1;
  if (m < 1 || m * n > 49) return 0;
  for (long i = 0; i < m; i++) product *= 3;
  for (long i = 0; i < 100; i++) out[i] = a[i + product] / 3;
  return 0;
}

// CHECK: {{^}}running_sum: LoopNotThreaded: {{.*}} each iteration needs `sum`
KERNEL(running_sum) {
  int sum = 0;
  for (long i = 0; i < m; i++) out[i] = sum += a[i];
  return sum;
}

// CHECK: {{^}}sum_before_last: LoopNotThreaded: {{.*}} each iteration needs
KERNEL(sum_before_last) {
  long sum = 0, before = 0;
  for (long i = 0; i < m; i++) before = sum, sum += a[i];
  return before * 3 + sum;
}

// CHECK: {{^}}two_operators: LoopNotThreaded: {{.*}} each iteration needs
KERNEL(two_operators) {
  unsigned hash = 0;
  for (long i = 0; i < m; i++) hash = (hash + a[i]) ^ i;
  return hash;
}

// CHECK: {{^}}two_readings: LoopNotThreaded: {{.*}} each iteration needs
KERNEL(two_readings) {
  int most = 0;
  for (long i = 0; i < m; i++) {
    most = a[i] > most ? a[i] : most;
    most = (unsigned)(out[i] - 99) > (unsigned)most ? out[i] - 99 : most;
  }
  return most;
}

// CHECK: {{^}}floats: LoopNotThreaded: {{.*}} `sum` would round differently
KERNEL(floats) {
  float sum = 0;
  for (long i = 0; i < m; i++) sum += a[i] * 1.1f;
  return sum * 64;
}

// These sums are exact in any order.
// CHECK: {{^}}floats_in_any_order: LoopThreaded: {{.*}} with 1 reduction
KERNEL(floats_in_any_order) {
#pragma clang fp reassociate(on)
  double sum = 0.5;
  for (long i = 0; i < m; i++) sum += a[i];
  return sum * 2;
}

OPAQUE int main(void) {
  SWEEP(every_operator), SWEEP(swings), SWEEP(running_sum), SWEEP(sum_before_last), SWEEP(two_operators);
  SWEEP(sum_then_use), SWEEP(product_then_use), SWEEP(two_readings), SWEEP(floats), SWEEP(floats_in_any_order);
}
