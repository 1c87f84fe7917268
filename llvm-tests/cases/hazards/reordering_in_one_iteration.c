// The iterations are independent, but parallel metadata would let the vectoriser move the second load above the store
// of its own iteration, which it reads when d is odd.
// RUN: %clang -O3 -mllvm -force-vector-width=4 -mllvm -enable-interleaved-mem-accesses -Rpass=octalias %s -o %t 2>&1 | FileCheck %s --implicit-check-not='loop parallel'
// RUN: %t

__attribute__((noinline)) void store_first(int *a, int *restrict out, long d, int n) {
  for (long k = 0; k < n; k++) {
    int x = a[2 * k];
    a[2 * k + (d & 1)] = x + 7;
    out[k] = a[2 * k + 1] + x;
  }
}

// With both loads ahead of the store, there is nothing to get wrong.
__attribute__((noinline)) void loads_first(int *a, int *restrict out, long d, int n) {
  // CHECK: iteration.c:[[@LINE+1]]:{{.*}} marked the loop parallel
  for (long k = 0; k < n; k++) {
    int x = a[2 * k], y = a[2 * k + 1];
    a[2 * k + (d & 1)] = x + 7;
    out[k] = y + x;
  }
}

int main(void) {
  int a[256], out[128];
  for (int i = 0; i < 256; i++) a[i] = i;
  volatile long d = 1;
  store_first(a, out, d, 128);
  return out[0] != 7;
}
