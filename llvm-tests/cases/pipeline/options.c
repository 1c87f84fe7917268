// Options are spelled alike in a pipeline and in the environment, and a wrong one is named beside the valid ones.
// RUN: %plain-clang -O1 -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes='octalias<effort=high;no-split;no-tables>' -disable-output %t.ll
// RUN: OCTALIAS_OPTIONS='effort=high;no-split;no-tables' %clang -O2 -c %s
// RUN: not %opt -passes='octalias<effort=max>' -disable-output %t.ll 2>&1 | FileCheck %s
// RUN: OCTALIAS_OPTIONS=effort=max not %clang -O2 -c %s 2>&1 | FileCheck %s
// RUN: echo 'pub fn f() { println!() }' > f.rs
// RUN: OCTALIAS_OPTIONS=effort=max not %rustc -O --crate-type=lib f.rs 2>&1 | FileCheck %s

// CHECK: octalias: invalid option "effort=max"
// CHECK-NEXT: effort=low|normal|high
// CHECK: limit=N
int identity(int x) { return x; }
