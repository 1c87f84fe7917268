// `longjmp` is a back edge that the graph lacks: `x` has escaped when `poke` runs again.
// RUN: %plain-clang -O1 -Xclang -disable-llvm-passes -S -emit-llvm %s -o - | %opt -passes='function(sroa),octalias' -o %t.bc
// RUN: %plain-clang %t.bc -o %t && %t | FileCheck %s
// CHECK: caught

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
int *gp, buf[4];
jmp_buf jb;
volatile int v;
__attribute__((weak)) void poke(void) { if (gp) *gp = 9; }
int f(unsigned k) {
  int x, again = 0;
  if (setjmp(jb)) again = 1;
  x = k % 4;
  poke();
  if (v) return buf[x];
  if (x > 3) { puts("caught"); exit(0); }
  if (again) return x;
  if (v) puts("");
  gp = &x;
  longjmp(jb, 1);
}
int main(int c, char **a) { printf("missed %d\n", f(c)); }
