// One guard copies at most 500 instructions, and those of one function at most 1500.
// RUN: %clang -O2 -g -fsave-optimization-record -foptimization-record-file=t.yaml -c %s -o %t.o
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: grep -c '^many_loops:' remarks.txt | FileCheck %s --check-prefix=COUNT

#include <stddef.h>

#define WORK4 x = (x ^ x >> 7) * 9; x = (x ^ x >> 5) * 11; x = (x ^ x >> 3) * 13; x = (x ^ x >> 9) * 15;
#define WORK20 WORK4 WORK4 WORK4 WORK4 WORK4
#define WORK40 WORK20 WORK20
#define BUMP(k) if (i * stride + k >= size[k]) __builtin_trap(); table[i * stride + k] += x;
#define BUMP4(k) BUMP(k) BUMP(k + 1) BUMP(k + 2) BUMP(k + 3)
#define LOOP(body) for (size_t i = 0; i < n; i++) { body }
#define FOUR(code) code code code code
#define ARGUMENTS unsigned *restrict table, const size_t size[restrict static 16], size_t n, size_t stride, unsigned x

// CHECK-DAG: {{^}}large_loop:
void large_loop(ARGUMENTS) { LOOP(FOUR(WORK20) FOUR(WORK4) BUMP4(0) BUMP4(4) BUMP4(8) BUMP4(12)) }

// MISS-NOT: {{^}}too_large_loop:
void too_large_loop(ARGUMENTS) { LOOP(FOUR(WORK20) WORK40 WORK20 BUMP4(0) BUMP4(4) BUMP4(8) BUMP4(12)) }

// Each of the 16 loops has about 150.
// COUNT: {{^(9|10|11)$}}
void many_loops(ARGUMENTS) { FOUR(FOUR(LOOP(WORK40 BUMP4(0)) x += table[0]; stride++;)) }
