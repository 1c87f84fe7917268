// `check --nests` gives each nest the remarks that the pass makes in an optimised compile.
// RUN: %octalias check --nests %s | FileCheck %s
// RUN: %octalias check --nests %s -- -O3 | FileCheck %s --check-prefix=O3
// RUN: %octalias check --nests --options no-jam %s | not grep OuterLoopVectorised
// RUN: %octalias check --nests --format json %s | tr -d ' \n' | FileCheck %s --check-prefix=JSON
// RUN: cp %s "it's: {a}.c" && %octalias check --nests "it's: {a}.c" | FileCheck %s
// RUN: %plain-clang -g -O2 -Xclang -disable-llvm-passes -S -emit-llvm %s -o %t.ll
// RUN: %octalias check --nests %t.ll | FileCheck %s

// If only that compile fails, the rest is still given.
// RUN: %octalias check --nests %s -- -DREFUSE | FileCheck %s --check-prefix=FAILED
#if defined REFUSE && defined __OPTIMIZE__
#error not for optimised builds
#endif

// CHECK: note[nest]: nest of 3 loops
// CHECK: with -O2, passed OuterLoopVectorised at [[@LINE+7]]:5: vectorised this outer loop
// O3: with -O3, passed OuterLoopVectorised
// JSON: "pass":{"level":"-O2","remarks":[{{.*}}"kind":"passed","name":"OuterLoopVectorised","message":"vectorised
// FAILED: flow (=, =, <)
// FAILED: what the pass does with -O2 is not known: the optimised compile failed: {{.*}}not for optimised builds
void product(int n, float *r, float *p, float *q) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) r[i * n + j] += p[i * n + k] * q[k * n + j];
}

// CHECK: note[nest]: nest of 1 loop
// CHECK-NOT: OuterLoopVectorised
// CHECK: with -O2, missed LoopNotParallel at [[@LINE+3]]:5
void shift(double *p, int n, int m) {
  if (m > 0)
    for (int i = 0; i < n; i++) p[i + m] = p[i];
}

// CHECK: note[nest]: nest of 1 loop has no dependences in memory
// CHECK: with -O2 the pass makes no remark on this nest
void fill(int n, int *p) {
  for (int i = 0; i < n; i++) p[i] = i;
}
