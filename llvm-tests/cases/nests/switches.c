// Each option word turns off its own changes and no others, and some builds get none.
// RUN: for words in '' no-tile no-jam no-collapse no-distribute no-split no-guards verify; do \
// RUN:   echo -n "[$words] "; OCTALIAS_OPTIONS=$words bash %S/inputs/changes.sh %clang; \
// RUN: done > %t
// RUN: for flag in -Os -Oz -O1 -fno-unroll-loops -flto=thin; do \
// RUN:   echo -n "[$flag] "; bash %S/inputs/changes.sh %clang $flag; \
// RUN: done >> %t
// RUN: FileCheck %s --match-full-lines --input-file %t

// CHECK: [] changed: product+tiles row_dots channels backward early chosen
// CHECK: [no-tile] changed: product row_dots channels backward early chosen
// CHECK: [no-jam] changed: channels backward early chosen
// CHECK: [no-collapse] changed: product+tiles row_dots backward early chosen
// CHECK: [no-distribute] changed: product+tiles row_dots channels chosen
// CHECK: [no-split] changed: product+tiles row_dots channels backward early
// CHECK: [no-guards] changed: product+tiles row_dots channels backward early chosen
// CHECK: [verify] changed:
// CHECK: [-Os] changed:
// CHECK: [-Oz] changed:
// CHECK: [-O1] changed: chosen
// CHECK: [-fno-unroll-loops] changed: chosen
// CHECK: [-flto=thin] changed:
