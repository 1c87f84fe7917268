// Matrix products: columns in vectors, rows jammed, and tiles for the cache.
// RUN: bash %S/inputs/check.sh %s %clang

#include "inputs/sweep.h"

#define PRODUCT(name) __attribute__((noinline)) void name(float *z, float *x, float *y, long n, long m, long p, long w)

// CHECK: {{^}}product: OuterLoopVectorised: {{.*}} 16 iterations at a time, for 4 iterations of the loop around it, in tiles that fit the cache;
PRODUCT(product) {
  for (long r = 0; r < n; r++)
    for (long c = 0; c < m; c++) {
      float s = 0;
      for (long k = 0; k < p; k++) s += x[r * p + k] * y[k * m + c];
      z[r * w + c] = s;
    }
}

// CHECK: {{^}}sum_in_memory: OuterLoopVectorised: {{.*}} in tiles
PRODUCT(sum_in_memory) {
  for (long r = 0; r < n; r++)
    for (long c = 0; c < m; c++)
      for (long k = 0; k < p; k++) z[r * w + c] += x[r * p + k] * y[k * m + c];
}

// Each tile would make the last store again.
// CHECK: {{^}}counts_rows: OuterLoopVectorised: {{.*}} of the loop around it;
PRODUCT(counts_rows) {
  for (long r = 0; r < n; r++) {
    for (long c = 0; c < m; c++) {
      float s = 0;
      for (long k = 0; k < p; k++) s += x[r * p + k] * y[k * m + c];
      z[r * w + c] = s;
    }
    pool[r] += 1;
  }
}

// The rows share no vectors.
// CHECK: {{^}}own_matrices: OuterLoopVectorised: {{.*}} iterations at a time;
PRODUCT(own_matrices) {
  for (long r = 0; r < n; r++)
    for (long c = 0; c < m; c++) {
      float s = 0;
      for (long k = 0; k < p; k++) s += x[r * p + k] * y[k * m + c + r];
      z[r * w + c] = s;
    }
}

enum { Z = 1024, X = 4096, Y = 65536, ALL = 400000 };
static float big[ALL], first[ALL];

__attribute__((optnone, noinline)) static void run_all(long n, long m, long p, long w, long z) {
  typeof(product) *kernels[] = {product, sum_in_memory, counts_rows, own_matrices};
  for (int kernel = 0; kernel < COUNT(kernels); kernel++) {
    // Small products lie close together, so that there is less to hash.
    long y = p > 9 ? Y : X + 128, used = y + p * m + 2048;
    memcpy(big, first, used * sizeof *big);
    kernels[kernel](big + (z < 0 ? y - z : z), big + X, big + y, n, m, p, w);
    printf("%d n=%ld m=%ld p=%ld w=%ld z=%ld: %x %x\n", kernel, n, m, p, w, z, hash(big, used), hash(pool, 16));
  }
}

__attribute__((optnone)) int main(void) {
  fill(first, ALL);
  // `z` is apart, on `x`, and on `y`.
  EACH(n, 0, 1, 3, 4, 5, 9) EACH(m, 0, 7, 8, 15, 16, 17, 24, 43) EACH(p, 0, 1, 5)
    EACH(w, m, m + 1, m - 1, 0) EACH(z, Z, X + 1, -1) run_all(n, m, p, w, z);
  // LLVM takes the cache to be 256 KiB. So a tile has 64 columns where `p` is 1000, and one strip where it is 5000.
  EACH(m, 63, 64, 65, 128, 136, 219) EACH(w, m, m - 1) run_all(9, m, 1000, w, Z);
  EACH(m, 16, 32, 59) run_all(6, m, 5000, m, Z);
}
