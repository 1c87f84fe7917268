// What is written, that it joins what was there, and that LLVM's own vectoriser needs nothing more.
// RUN: %plain-clang -O2 -fno-vectorize -fno-unroll-loops -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes='octalias<no-split>' -S %t.ll -o %t.marked.ll
// RUN: FileCheck %s < %t.marked.ll
// RUN: %opt -passes=loop-vectorize -force-vector-width=4 -S %t.marked.ll | FileCheck %s --check-prefix=VECTOR --implicit-check-not=memcheck
// RUN: %opt -passes='octalias<limit=0>' -S %t.ll | FileCheck %s --check-prefix=NONE
// RUN: %opt -passes='octalias<limit=1>' -S %t.ll | FileCheck %s --check-prefix=ONE

// CHECK: call void @llvm.experimental.noalias.scope.decl
// CHECK: phi
// CHECK: load {{.*}} !tbaa {{.*}} !noalias {{.*}} !llvm.access.group [[GROUP:![0-9]+]]
// CHECK: store {{.*}} !alias.scope {{.*}} !llvm.access.group [[GROUP]]
// CHECK: br {{.*}} !llvm.loop [[LOOP:![0-9]+]]
// CHECK: [[LOOP]] = distinct !{[[LOOP]], [[PROGRESS:![0-9]+]], [[UNROLL:![0-9]+]], [[PARALLEL:![0-9]+]]}
// CHECK: [[PROGRESS]] = !{!"llvm.loop.mustprogress"}
// CHECK: [[UNROLL]] = !{!"llvm.loop.unroll.disable"}
// CHECK: [[PARALLEL]] = !{!"llvm.loop.parallel_accesses", [[GROUP]]}
// VECTOR: vector.body
// NONE-NOT: {{!noalias|parallel_accesses}}
// ONE: !noalias
// ONE-NOT: parallel_accesses
void reverse(unsigned *a, int n) {
#pragma clang loop unroll(disable)
  for (int i = 0, j = n - 1; i < j; i++, j--) {
    unsigned t = a[i];
    a[i] = a[j];
    a[j] = t;
  }
}
