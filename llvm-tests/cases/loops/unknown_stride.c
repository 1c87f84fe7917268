// A cell that is read and written in each iteration, by a stride that is no constant.
// RUN: %clang -O2 -g -Rpass=octalias -c %s -o /dev/null 2>&1 | FileCheck --implicit-check-not=remark %s

#define SCRAMBLE(x) (x = (x ^ x >> 16) * 0x45d9f3b, x = (x ^ x >> 15) * 0x2c1b3c6d, x ^= x >> 13)

void positive(unsigned *a, int n, int m) {
  if (m < 0) return;
  // CHECK: :[[@LINE+1]]:{{.*}}remark: marked the loop parallel
  for (long i = 0; i < n; i++) SCRAMBLE(a[i * m + i]);
}

void may_be_zero(unsigned *a, int n, int m) {
  if (m < -1) return;
  for (long i = 0; i < n; i++) SCRAMBLE(a[i * m + i]);
}
