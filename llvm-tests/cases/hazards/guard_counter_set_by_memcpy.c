// The copy of a three-byte struct stays a `memcpy` to just the bytes of the field. It has no value to follow.
// RUN: %clang -O2 %s -o %t && %t | FileCheck %s
// CHECK: 1 0 1 2 58

#include <stdio.h>
struct __attribute__((packed)) Place {
  unsigned at : 24;
};
__attribute__((noinline)) void f(struct Place *now, const struct Place *next, const char *in, char *out, int n) {
  for (int i = 0; i < n; i++) {
    out[i] = in[now->at];
    *now = next[i];
  }
}
int main(void) {
  static struct Place now = {1}, next[64];
  static char in[64], out[64];
  for (int i = 0; i < 64; i++) next[i].at = in[i] = i;
  volatile int n = 60;
  f(&now, next, in, out, n);
  printf("%d %d %d %d %d\n", out[0], out[1], out[2], out[3], out[59]);
}
