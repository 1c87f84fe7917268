// A loop is cut wherever an index wraps around. Periods on both sides of the shortest, masks that are no power of two
// less one, cursors that start outside their ring and dividends that overflow all give the same results.
// RUN: %clang -O2 -g -fsave-optimization-record -foptimization-record-file=t.yaml %s -o %t
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: %plain-clang %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

#include <limits.h>
#include <stdio.h>

#define KERNEL __attribute__((noinline)) unsigned
#define ARGUMENTS unsigned *restrict out, const unsigned *ring, int n, unsigned at, unsigned period

// CHECK-DAG: {{^}}constant_mask: split the loop wherever ((at + i) & 63) wraps around
KERNEL constant_mask(ARGUMENTS) {
  for (int i = 0; i < n; i++) out[i] += ring[(at + i) & 63];
  return 0;
}

// MISS-NOT: {{^}}short_mask:
KERNEL short_mask(ARGUMENTS) {
  for (int i = 0; i < n; i++) out[i] += ring[(at + i) & 7];
  return 0;
}

// MISS-NOT: {{^}}mask_with_a_gap:
KERNEL mask_with_a_gap(ARGUMENTS) {
  for (int i = 0; i < n; i++) out[i] += ring[(at + i) & 61];
  return 0;
}

// CHECK-DAG: {{^}}mask: split the loop wherever 
KERNEL mask(ARGUMENTS) {
  for (int i = 0; i < n; i++) out[i] += ring[(at + i) & (period - 1)];
  return 0;
}

// CHECK-DAG: {{^}}modulo: split the loop wherever ((at + i) % period) wraps around
KERNEL modulo(ARGUMENTS) {
  for (int i = 0; i < n; i++) out[i] += ring[(at + i) % period];
  return 0;
}

// CHECK-DAG: {{^}}signed_modulo: split the loop wherever 
KERNEL signed_modulo(ARGUMENTS) {
  for (int i = 0; i < n; i++) out[i] += ring[((short)at + i) % (int)period];
  return 0;
}

// MISS-NOT: {{^}}by_two:
KERNEL by_two(ARGUMENTS) {
  for (int i = 0; i < n; i++) out[i] += ring[(at + 2 * i) % period];
  return 0;
}

// CHECK-DAG: {{^}}cursor: split the loop wherever at wraps around
KERNEL cursor(ARGUMENTS) {
  at %= 70;
  for (int i = 0; i < n; i++) {
    out[i] += ring[at];
    if (++at >= period) at = 0;
  }
  return at;
}

// MISS-NOT: {{^}}cursor_to_one:
KERNEL cursor_to_one(ARGUMENTS) {
  at %= 70;
  for (int i = 0; i < n; i++) {
    out[i] += ring[at];
    if (++at >= period) at = 1;
  }
  return at;
}

// CHECK-DAG: {{^}}downwards: split the loop wherever 
KERNEL downwards(ARGUMENTS) {
  for (int i = 0; i < n; i++) out[i] += ring[(at - i) & 63];
  return 0;
}

// CHECK-DAG: {{^}}downwards_modulo: split the loop wherever 
KERNEL downwards_modulo(ARGUMENTS) {
  for (int i = 0; i < n; i++) out[i] += ring[(at - i) % period];
  return 0;
}

int main(void) {
  unsigned (*kernels[])(ARGUMENTS) = {constant_mask, short_mask, mask_with_a_gap, mask,      modulo,          signed_modulo,
                                      by_two,        cursor,     cursor_to_one,   downwards, downwards_modulo};
  unsigned periods[] = {1, 7, 8, 9, 31, 32, 33, 48, 64}, starts[] = {0, 1, 31, 32, 63, 64, INT_MAX - 20, UINT_MAX - 20};
  int lengths[] = {0, 1, 15, 16, 17, 64, 65, 150};
  unsigned ring[256];
  for (int i = 0; i < 256; i++) ring[i] = i * 2654435761u;
  for (int k = 0; k < 11; k++)
    for (int p = 0; p < 9; p++)
      for (int s = 0; s < 8; s++)
        for (int l = 0; l < 8; l++) {
          unsigned out[160] = {0}, hash = kernels[k](out, ring + 128, lengths[l], starts[s], periods[p]);
          for (int i = 0; i < 160; i++) hash = hash * 31 + out[i];
          printf("%d %u %u %d: %x\n", k, periods[p], starts[s], lengths[l], hash);
        }
}
