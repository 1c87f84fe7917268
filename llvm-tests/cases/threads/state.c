// What belongs to the calling thread stays with it.
// RUN: bash %S/inputs/check.sh %s %clang

#include <errno.h>
#include <math.h>
#include <pthread.h>

#include "inputs/sweep.h"

// CHECK: {{^}}logarithms: LoopNotThreaded: {{.*}} `log` may set `errno`
KERNEL(logarithms) {
  errno = 0;
  for (long i = 0; i < m; i++) out[i] = log(m - 2.5 - i) > 1;
  return errno;
}

// CHECK: {{^}}keeps_errno: LoopThreaded:
KERNEL(keeps_errno) {
  *(volatile int *)&errno = 77;
  for (long i = 0; i < m; i++) out[i] = floor(i * 0.3);
  return *(volatile int *)&errno;
}

_Thread_local int weights[128];
// CHECK: {{^}}weighted: LoopNotThreaded: {{.*}} thread-local
KERNEL(weighted) {
  for (long i = 0; i < m; i++) out[i] = weights[i] += i;
  return 0;
}

// It touches no memory, and still differs between threads.
// CHECK: {{^}}identity: LoopNotThreaded: {{.*}} `self` does
__attribute__((const, noinline)) long self(long i) { return pthread_self() + i; }
KERNEL(identity) {
  for (long i = 0; i < m; i++) out[i] = self(i) - self(n);
  return 0;
}

// CHECK: {{^}}pure_callee: LoopThreaded:
__attribute__((noinline)) static long square(long i) { return i * i; }
KERNEL(pure_callee) {
  for (long i = 0; i < m; i++) out[i] = square(i);
  return 0;
}

// CHECK: {{^}}device: LoopNotThreaded: {{.*}} volatile or atomic
KERNEL(device) {
  for (long i = 0; i < m; i++) ((volatile int *)out)[i] = i;
  return 0;
}

// C allows a loop with a constant condition not to end, and a later iteration must not run then.
// CHECK: {{^}}endless: LoopNotThreaded: {{.*}} may not end
KERNEL(endless) {
  for (long i = 0; i < m; i++) {
    unsigned x = a[i] | 1, steps = 0;
    while (1) {
      x = x & 1 ? 3 * x + 1 : x / 2, steps++;
      if (x <= 1) break;
    }
    out[i] = steps;
  }
  return 0;
}

OPAQUE int main(void) {
  SWEEP(logarithms), SWEEP(keeps_errno), SWEEP(weighted), SWEEP(identity), SWEEP(pure_callee), SWEEP(device);
  SWEEP(endless);
}
