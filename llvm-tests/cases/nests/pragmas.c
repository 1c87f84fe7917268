// A pragma on any loop of a nest keeps its order. Unmerging only serves the vectoriser, so it goes on unless that is off.
// RUN: for pragma in 'clang loop vectorize(disable)' 'clang loop vectorize(enable)' 'omp simd' \
// RUN:     nounroll 'unroll 2' nounroll_and_jam 'unroll_and_jam(2)' 'clang loop distribute(enable)'; do \
// RUN:   for loop in OUTER INNER; do \
// RUN:     echo -n "[$pragma] "; bash %S/inputs/changes.sh %clang -fopenmp-simd "-D$loop=_Pragma(\"$pragma\")"; \
// RUN:   done; \
// RUN: done > %t
// RUN: FileCheck %s --match-full-lines --input-file %t

// CHECK-COUNT-2: [clang loop vectorize(disable)] changed:
// CHECK-COUNT-2: [clang loop vectorize(enable)] changed: chosen
// CHECK-COUNT-2: [omp simd] changed: chosen
// CHECK-COUNT-2: [nounroll] changed: chosen
// CHECK-COUNT-2: [unroll 2] changed: chosen
// CHECK-COUNT-2: [nounroll_and_jam] changed: chosen
// CHECK-COUNT-2: [unroll_and_jam(2)] changed: chosen
// CHECK-COUNT-2: [clang loop distribute(enable)] changed: chosen
