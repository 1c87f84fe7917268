// A panic at any step of any change leaves the function as it was. The attribute makes the Nth step panic, for each N
// until the pass gets through.
// RUN: %plain-clang -O2 -g -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes=octalias -pass-remarks=octalias -disable-output %t.ll 2>&1 | FileCheck %s
// RUN: bash %S/inputs/panic-at-each-step.sh %t.ll octalias 1 %opt | FileCheck %s --check-prefix=STEPS
// RUN: bash %S/inputs/panic-at-each-step.sh %t.ll 'octalias<verify>' 23 %opt | FileCheck %s --check-prefix=STEPS
// RUN: %plain-clang -DGUARDS -O2 -g -fno-vectorize -fno-slp-vectorize -fno-unroll-loops -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes=octalias -pass-remarks=octalias -disable-output %t.ll 2>&1 | FileCheck %s --check-prefix=GUARDS
// RUN: bash %S/inputs/panic-at-each-step.sh %t.ll octalias 3 %opt | FileCheck %s --check-prefix=STEPS
// RUN: %plain-clang -DNESTS -O2 -g -march=haswell -Xclang -disable-llvm-passes -S -emit-llvm %s -o - | \
// RUN:   opt -passes='thinlto-pre-link<O2>' -S -o %t.ll
// RUN: %opt -passes=octalias -pass-remarks=octalias -disable-output %t.ll 2>&1 | FileCheck %s --check-prefix=NESTS
// RUN: bash %S/inputs/panic-at-each-step.sh %t.ll octalias 17 %opt | FileCheck %s --check-prefix=STEPS

// CHECK-DAG: removed a check
// CHECK-DAG: reused an earlier value
// CHECK-DAG: as never overlapping
// CHECK-DAG: marked the loop parallel
// CHECK-DAG: in a register
// CHECK-DAG: split the loop
// GUARDS-DAG: made a counted loop
// GUARDS-DAG: made a fast copy of the loop, which skips 1 check and makes {{.*}} only once
// GUARDS-DAG: made a fast copy of the code, which skips {{.*}} checks
// GUARDS-DAG: stores after all its loads
// GUARDS-DAG: wraps around
// NESTS-DAG: collapsed this loop
// NESTS-DAG: vectorised this outer loop{{.*}} in tiles
// NESTS-DAG: that this one chooses from
// NESTS-DAG: distributed this loop
// STEPS: undone after each of {{[1-9][0-9]+}} steps

void fail(void) __attribute__((noreturn));

#if defined NESTS
void every_schedule(float *z, float *x, float *y, long n, long m) {
  for (long r = 0; r < n; r++)
    for (long c = 0; c < n; c++) {
      float s = 0;
      for (long k = 0; k < n; k++) s += x[r * n + k] * y[k * n + c];
      z[r * n + c] = s;
    }
  for (long p = 0; p < m; p++)
    for (long c = 0; c < n; c++) x[p * n + c] = y[p * n + c] + 1;
  for (long i = 1; i < m; i++) z[i] = x[i - 1] + y[i], x[i] = y[i] * 3;
  for (long k = 0; k < m; k++) z[k] = (y[k] > 0 ? x : z)[k];
}
#elif !defined GUARDS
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
#else
#define PUT(k) if (at + k >= size) fail(); out[at + k] = k
#define MIX(k) out[k] = a[k] ^ b[k]
#define FOUR(step, k) step(k); step(k + 1); step(k + 2); step(k + 3)

struct buffer { unsigned char *data; unsigned long length; };

unsigned every_guard(struct buffer *to, unsigned char *out, const unsigned char *a, const unsigned char *b,
                     unsigned long at, unsigned long size, unsigned n) {
  FOUR(MIX, 0); FOUR(MIX, 4); FOUR(MIX, 8); FOUR(MIX, 12);
  if (n == 0) return 0;
  unsigned sum = 0;
  for (unsigned i = 0; i < n; i++) sum += a[i % (unsigned)at];
  FOUR(PUT, 0);
  for (unsigned long i = 0; i < n; i++)
    if (to->length >= size) fail(); else to->data[to->length++] = a[i];
  // As Rust's `0..=n`.
  for (unsigned i = 0, goes_on = 1; goes_on;) {
    sum ^= b[i];
    unsigned is_before = i < n;
    i += is_before;
    goes_on = is_before & (i <= n);
  }
  return sum;
}
#endif
