// A loop that is marked parallel and that LLVM leaves scalar gets a remark with the likeliest cause.
// RUN: %clang -O2 -foptimization-record-file=t.yaml -c %s -o %t.o
// RUN: bash %S/inputs/remarks.sh < t.yaml | FileCheck %s --implicit-check-not=ParallelNotVectorised
// RUN: %clang -O2 -fno-vectorize -fno-unroll-loops -Rpass-missed=octalias -c %s -o %t.o 2>&1 | FileCheck %s --check-prefix=OFF

// OFF: left_scalar.c:[[@LINE+2]]:{{.*}} its cost model saw no gain, or the vectoriser is off
void vectorised(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] += a[n + i];
}

// CHECK: {{^}}float_sum: ParallelNotVectorised: this loop is parallel, but LLVM has not vectorised it: it carries a floating-point value
float float_sum(float *a, int n) {
  float s = 0;
  for (int i = 0; i < n; i++) s += a[i] += a[n + i];
  return s;
}

int pure(int) __attribute__((const, nothrow));

// CHECK: {{^}}call: ParallelNotVectorised: {{.*}} it calls a function that has no vector form
void call(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] = pure(a[n + i]);
}

// CHECK: {{^}}division: ParallelNotVectorised: {{.*}} it divides integers
void division(long *a, int n) {
  for (int i = 0; i < n; i++) a[i] /= a[n + i];
}
