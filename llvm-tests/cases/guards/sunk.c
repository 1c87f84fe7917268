// No loop is left to carry LLVM's overlap check. Behind a test of the blocks' ranges, the stores move past the loads.
// RUN: %clang -O2 -g -fsave-optimization-record -foptimization-record-file=t.yaml %s -o %t
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: %plain-clang %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

#include <stdio.h>

#pragma STDC FP_CONTRACT OFF

#define KERNEL __attribute__((noinline))

// CHECK-DAG: {{^}}block: made a fast copy of the code, which stores after all its loads; it runs if a - out + 15 is outside 0..31
KERNEL void block(unsigned char *out, const unsigned char *a, const unsigned char *b) {
#pragma unroll
  for (int i = 0; i < 16; i++) out[i] = a[i] ^ b[i];
}

// LLVM will unroll the loop that is left, so the guard stands ahead of that.
// CHECK-DAG: {{^}}product: made a fast copy of the loop, which stores after all its loads
KERNEL void product(double z[4][4], double x[4][4], double y[4][4]) {
  for (int r = 0; r < 4; r++)
    for (int c = 0; c < 4; c++)
      for (int k = 0; k < 4; k++) z[r][c] -= x[r][k] * y[k][c];
}

// MISS-NOT: {{^}}few:
KERNEL void few(unsigned char *out, const unsigned char *a, const unsigned char *b) {
  for (int i = 0; i < 3; i++) out[i] = a[i] ^ b[i];
}

// MISS-NOT: {{^}}is_volatile:
KERNEL void is_volatile(unsigned char *out, const unsigned char *a, const unsigned char *b) {
  for (int i = 0; i < 16; i++) out[i] = a[i] ^ ((const volatile unsigned char *)b)[i];
}

// Accesses to one array are likely to overlap.
// MISS-NOT: {{^}}same_array:
KERNEL void same_array(unsigned char *out, const unsigned char *a, const unsigned char *b) {
  long distance = (a - b) % 8;
  for (int i = 0; i < 16; i++) out[i] = out[i + distance] ^ 5;
}

int main(void) {
  void (*kernels[])(unsigned char *, const unsigned char *, const unsigned char *) = {block, few, is_volatile, same_array};
  unsigned char bytes[192];
  for (int k = 0; k < 4; k++)
    for (int distance = -18; distance <= 18; distance++)
      for (int second = 0; second < 2; second++) {
        for (int i = 0; i < 192; i++) bytes[i] = i * i + 7 * i;
        unsigned char *out = bytes + 48, *near = out + distance, *far = bytes + 128;
        kernels[k](out, second ? far : near, second ? near : far);
        for (int i = 0; i < 16; i++) printf("%02x", out[i]);
        puts("");
      }

  typedef double (*matrix)[4];
  double pool[96];
  for (int distance = -18; distance <= 18; distance++)
    for (int second = 0; second < 2; second++) {
      for (int i = 0; i < 96; i++) pool[i] = 1.0 / (i + 3);
      double *z = pool + 24, *near = z + distance, *far = pool + 72;
      product((matrix)z, (matrix)(second ? far : near), (matrix)(second ? near : far));
      for (int i = 0; i < 16; i++) printf("%a ", z[i]);
      puts("");
    }
}
