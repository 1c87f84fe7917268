// A vector load needs only the first lane of its address, but the operand bundle of an assumption needs them all.
// RUN: %clang -O2 -Rpass=octalias -c %s -o %t 2>&1 | FileCheck %s --implicit-check-not=warning:

void column_sums(float *restrict out, float *restrict a, long n, long m) {
  // CHECK: alignment.c:[[@LINE+1]]:{{.*}} vectorised this outer loop
  for (long j = 0; j < n; j++) {
    float sum = 0;
    for (long k = 0; k < m; k++) sum += *(float *)__builtin_assume_aligned(&a[k * n + j], 4);
    out[j] = sum;
  }
}
