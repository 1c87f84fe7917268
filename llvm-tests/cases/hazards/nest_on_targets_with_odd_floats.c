// The vectors of 32-bit Arm flush subnormals, and some code may not touch vector registers at all.
// RUN: %clang -O2 --target=armv7a-linux-gnueabihf -mfpu=neon -S -emit-llvm %s -o - | not grep 'x float>'
// RUN: %clang -O2 --target=x86_64-linux-gnu -mno-implicit-float -S -emit-llvm %s -o - | not grep 'x float>'
// RUN: %clang -O2 --target=aarch64-linux-gnu -S -emit-llvm %s -o - | grep 'x float>'
//
// On the x87, sums that no longer fit in registers would be rounded at each step.
// RUN: %clang -O2 --target=i686-linux-gnu -mno-sse -Rpass=octalias -c %s -o %t 2>&1 | not grep 'outer loop'
// RUN: %clang -O2 --target=i686-linux-gnu -msse2 -Rpass=octalias -c %s -o %t 2>&1 | grep 'outer loop'

void column_sums(float *restrict out, float *restrict a, long n, long m) {
  for (long j = 0; j < n; j++) {
    float sum = 0;
    for (long k = 0; k < m; k++) sum += a[k * n + j];
    out[j] = sum;
  }
}
