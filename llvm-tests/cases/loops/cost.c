// A change is made only where it can repay its cost, and short runs keep the code that they had.
// RUN: %plain-clang -O2 -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes=octalias -S %t.ll -o %t.once.ll
// RUN: FileCheck %s < %t.once.ll
// RUN: %opt -passes=octalias -pass-remarks=octalias -disable-output %t.once.ll 2>&1 | not grep remark
// RUN: %opt -passes=octalias -pass-remarks-missed=octalias -disable-output %t.ll 2>&1 | FileCheck %s --check-prefix=WHY

// WHY: loop not marked parallel: its length comes from data
// WHY: loop not marked parallel: a vector loop would only gather and scatter

void fail(void) __attribute__((noreturn));

#define SWAP(x, y) { unsigned held = x; x = y; y = held; }

// CHECK-LABEL: @marked_only_when_long(
// CHECK: br {{.*}} !prof
// CHECK-DAG: store {{.*}} !llvm.access.group
// CHECK-DAG: store {{.*}} !tbaa !{{[0-9]+$}}
// CHECK: {{^}}}
void marked_only_when_long(unsigned *a, int n) {
  for (int i = 0, j = n; i < j; i++, j--) SWAP(a[i], a[j]);
}

// LLVM vectorises it anyway, so metadata adds no work.
// CHECK-LABEL: @marked_in_place(
// CHECK-NOT: !prof
// CHECK: store {{.*}} !llvm.access.group
// CHECK-NOT: {{store|!prof}}
// CHECK: {{^}}}
void marked_in_place(unsigned *a, int n) {
  for (int i = 0; i < n; i++) a[i] += a[n + i];
}

// The one test comes before any loop.
// CHECK-LABEL: @tested_ahead_of_the_nest(
// CHECK-NOT: phi
// CHECK: br {{.*}} !prof
// CHECK-NOT: !prof
// CHECK: {{^}}}
void tested_ahead_of_the_nest(unsigned *a, int rows, int n) {
  if (n < 1) return;
  for (int r = 0; r < rows; r++, a += 100)
    for (int i = 0, j = n; i < j; i++, j--) SWAP(a[i], a[j]);
}

// CHECK-LABEL: @lengths_from_data(
// CHECK-NOT: {{!prof|!llvm.access.group}}
// CHECK: {{^}}}
void lengths_from_data(unsigned *a, const long *lengths, int rows) {
  for (int r = 0; r < rows; r++)
    for (long i = 0, j = lengths[r]; i < j; i++, j--) SWAP(a[i], a[j]);
}

// CHECK-LABEL: @lengths_from_data_with_a_pragma(
// CHECK: !llvm.access.group
void lengths_from_data_with_a_pragma(unsigned *a, const long *lengths, int rows) {
  for (int r = 0; r < rows; r++)
#pragma clang loop vectorize(enable)
    for (long i = 0, j = lengths[r]; i < j; i++, j--) SWAP(a[i], a[j]);
}

// CHECK-LABEL: @only_scatters(
// CHECK-NOT: !llvm.access.group
// CHECK: {{^}}}
void only_scatters(unsigned *a, int i, int n) {
  if (i < 0) return;
  for (int j = i + 1; j < n; j++) SWAP(a[i * n + j], a[j * n + i]);
}

// CHECK-LABEL: @scatters_after_work(
// CHECK: !llvm.access.group
void scatters_after_work(unsigned *a, int i, int n) {
  if (i < 0) return;
  for (int j = i + 1; j < n; j++) {
    unsigned x = a[i * n + j];
    x = (x ^ x >> 16) * 0x45d9f3b;
    a[j * n + i] = x ^ x >> 15;
  }
}

// CHECK-LABEL: @too_short_to_cut(
// CHECK-NOT: {{!prof|!llvm.access.group}}
// CHECK: {{^}}}
void too_short_to_cut(unsigned *a, int n, int m) {
  if (n > 40 || m < 0 || m >= n) return;
  for (int j = 0; j < n; j++) a[j] += a[m] * 3;
}

// CHECK-LABEL: @may_leave_at_once(
// CHECK-NOT: {{!prof|freeze}}
// CHECK: {{^}}}
long may_leave_at_once(const char *a, long size_a, const char *b, long size_b, long n) {
  for (long i = 0; i < n; i++) {
    if (i >= size_a) fail();
    if (2 * i >= size_b) fail();
    if (a[i] != b[2 * i]) return i;
  }
  return n;
}

// Without masked stores, the pieces would be no faster.
// CHECK-LABEL: @guarded_store(
// CHECK-NOT: {{!prof|!llvm.access.group}}
// CHECK: {{^}}}
void guarded_store(char *a, int n, int m) {
  for (int j = 0; j < n; j++)
    if (a[j] > a[m]) a[j] = 0;
}

// LLVM can count both exits, and vectorises the iterations that take neither.
// CHECK-LABEL: @vectorised_anyway(
// CHECK-NOT: {{!prof|freeze}}
// CHECK: {{^}}}
void vectorised_anyway(int *a, long size, long n) {
  for (long i = 0; i < n; i++) {
    if (i >= size) fail();
    a[i] += 1;
  }
}
