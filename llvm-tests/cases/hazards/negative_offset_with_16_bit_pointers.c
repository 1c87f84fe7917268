// f(p, 9) must fail, so the call stays. With 16-bit pointers an offset of -2 is not one of 65534.
// RUN: %clang --target=msp430 -O2 -S -emit-llvm %s -o - | FileCheck %s
// CHECK: call {{.*}} @failed

extern void failed(void) __attribute__((noreturn));
__attribute__((noinline)) static void set_header(int *p, int v) { p[-1] = v; }
int f(int *restrict p, int v) {
  p[-1] = 1;
  set_header(p, v);
  if (p[-1] > 5) failed();
  return 0;
}
