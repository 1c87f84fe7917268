// A panic at any step of any change leaves the function as it was. The attribute makes the Nth step panic, for each N
// until the pass gets through.
// RUN: %plain-clang -O2 -g -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes=octalias -pass-remarks=octalias -disable-output %t.ll 2>&1 | FileCheck %s
// RUN: bash %S/inputs/panic-at-each-step.sh %t.ll octalias 1 %opt | FileCheck %s --check-prefix=STEPS
// RUN: bash %S/inputs/panic-at-each-step.sh %t.ll 'octalias<verify>' 23 %opt | FileCheck %s --check-prefix=STEPS

// CHECK-DAG: removed a check
// CHECK-DAG: reused an earlier value
// CHECK-DAG: as never overlapping
// CHECK-DAG: marked the loop parallel
// CHECK-DAG: in a register
// CHECK-DAG: split the loop
// STEPS: undone after each of {{[1-9][0-9]+}} steps

void fail(void) __attribute__((noreturn));

unsigned every_change(unsigned *a, int n, int m, int way) {
  static void *const ways[] = {&&halves, &&crossing};
  goto *ways[way];
halves:
  for (int i = 0, j = 0; i < n; i++, j += a[0] & 1)
    if (j > i) fail(); else a[-1] += j;
  for (int i = 0; i < n; i++) a[i] += a[n + i];
crossing:
  for (int j = 0; j < n; j++) a[m] += a[j] * 3;
  if (n == m) return 0;
  a[n] = 1;
  a[m] = 2;
  return a[n];
}
