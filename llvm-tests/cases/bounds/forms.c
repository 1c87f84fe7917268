// The same verdicts from IR at -O0, for a 32-bit target, and under -fwrapv; and notes on IR that limits the report.
// RUN: %plain-clang -w -O0 -g -S -emit-llvm %s -o optnone.ll
// RUN: { %octalias check --format json optnone.ll || true; } | %S/inputs/expect.py %s
// RUN: { %octalias check --format json %s -- --target=i686-linux-gnu || true; } | %S/inputs/expect.py %s
// RUN: { %octalias check --format json %s -- -fwrapv -fwrapv-pointer || true; } | %S/inputs/expect.py %s
// RUN: %plain-clang -w -O0 -c -emit-llvm %s -o bare.bc
// RUN: not %octalias check --format json bare.bc | FileCheck %s --check-prefix=BARE
// RUN: %plain-clang -w -O2 -g -c -emit-llvm %s -o optimised.bc
// RUN: { %octalias check --format json optimised.bc || true; } | FileCheck %s --check-prefix=OPTIMISED
// BARE: "verdict": "unsafe"
// BARE-NOT: "optimised"
// BARE: "kind": "no-debug-info"
// OPTIMISED: "verdict": "safe"
// OPTIMISED: "kind": "optimised"
void *malloc(__SIZE_TYPE__);
int a[10];

static void fill(int *p, int n) {
  for (int i = 0; i < n; i++) p[i] = i; // expect: safe
}

int *run(unsigned k, int n) {
  fill(a, 10);
  for (int *p = a; p != a + 10; p++) *p += k; // expect: safe
  a[k % 11] = 0;                              // expect: may-overrun
  if (n < 1 || n > 1000) return 0;
  int *b = malloc(n * sizeof *b);
  for (int i = 0; i <= n; i++) b[i] = 0; // expect: unsafe
  return b;
}
