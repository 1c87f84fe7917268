// An inlined `restrict` speaks of one iteration, so each copy of a split loop needs scopes of its own.
// RUN: %plain-clang -O2 -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o - | %opt -passes=octalias -S | FileCheck %s

// CHECK: noalias.scope.decl(metadata [[SCOPE:![0-9]+]])
// CHECK-NOT: noalias.scope.decl(metadata [[SCOPE]])
// CHECK: "octalias.piece"
static void put(unsigned *restrict to, const unsigned *from) { *to = *from * 3 + 1; }

void crossing(unsigned *a, int n) {
  for (int i = 0; i < n; i++) put(a + i, a + (n - 1 - i));
}
