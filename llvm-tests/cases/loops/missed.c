// RUN: %clang -O2 -c %s -o /dev/null -Rpass-missed=octalias 2>&1 | FileCheck %s

void shift(int *a, int n, int m) {
  // CHECK: missed.c:[[@LINE+1]]:3: remark: loop not marked parallel: the load at [[@LINE+2]]:16 and the store at [[@LINE+2]]:14 may overlap
  for (int i = 0; i < n; i++)
    a[i + m] = a[i] * 3;
}
