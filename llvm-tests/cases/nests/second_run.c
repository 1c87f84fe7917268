// Neither the new loops nor the old ones are scheduled again.
// RUN: %plain-clang -O2 -march=haswell -Xclang -disable-llvm-passes -S -emit-llvm %S/inputs/each.c -o - | \
// RUN:   opt -passes='thinlto-pre-link<O2>' -S -o %t.ll
// RUN: %opt -passes=octalias -pass-remarks-output=once.yaml -S %t.ll -o %t.once.ll
// RUN: bash %S/inputs/remarks.sh < once.yaml | FileCheck %s
// RUN: %opt -passes=octalias -pass-remarks-output=twice.yaml -disable-output %t.once.ll
// RUN: bash %S/inputs/remarks.sh < twice.yaml | count 0

// CHECK: product: OuterLoopVectorised: {{.*}} in tiles
// CHECK: row_dots: LoopJammed:
// CHECK: channels: LoopsCollapsed:
// CHECK: backward: LoopDistributed:
// CHECK: early: LoopReordered:
// CHECK: chosen: AccessUnmerged:
