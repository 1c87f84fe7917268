// When the runtime is used: only on request, only for long runs, and not inside a parallel region.
// RUN: %clang -O2 -fopenmp -S %s -o - | not grep octalias
// RUN: OCTALIAS_OPTIONS=threads %clang -O2 -fopenmp -Wl,--wrap=__kmpc_dispatch_init_8 %s -o %t
// RUN: OMP_NUM_THREADS=3 OMP_WAIT_POLICY=passive %t | FileCheck %s -DLONG=3
// RUN: OMP_NUM_THREADS=1 %t | FileCheck %s -DLONG=0

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

// Each thread that takes part in a loop makes this call once.
static _Atomic int threads;
void __real___kmpc_dispatch_init_8(void *, int, int, long, long, long, long);
void __wrap___kmpc_dispatch_init_8(void *place, int thread, int schedule, long from, long to, long step, long chunk) {
  threads++;
  __real___kmpc_dispatch_init_8(place, thread, schedule, from, to, step, chunk);
}

__attribute__((noinline)) long sum_of_quotients(long n, long by) {
  long sum = 0;
  for (long i = 0; i < n; i++) sum += i / by;
  return sum;
}

static volatile long three = 3;

static void report(const char *what, long n) {
  long sum = sum_of_quotients(n, three);
  printf("%s: %ld on %d\n", what, sum, threads), fflush(stdout);
  threads = 0;
}

__attribute__((noinline)) void count_from(int *to, const int *first, long n) {
  for (long i = 0; i < n; i++) to[i] = *first + i;
}

// A level that runs no long loop has no room for the results of pieces.
__attribute__((noinline)) long deep(long levels, long n) {
  long sum = levels ? deep(levels - 1, n) % 1000 : 0;
  for (long i = 0; i < n; i++) sum += i / (levels + 1);
  return sum;
}

static void *cancelled(void *unused) {
  pthread_cancel(pthread_self());
  return (void *)sum_of_quotients(1000000, three);
}

int main(void) {
  // The runtime sets `errno` as it starts.
  static int counts[1000000];
  errno = 1234, count_from(counts, &errno, 999997 + three);
  // CHECK: errno: 1234 1001233 on 0
  printf("errno: %d %d on %d\n", counts[0], counts[999999], threads);
  // CHECK: deep: 4
  printf("deep: %ld\n", deep(20000, three));
  pthread_t thread;
  void *result;
  pthread_create(&thread, 0, cancelled, 0), pthread_join(thread, &result), threads = 0;
  // CHECK: cancelled: 166666166667
  printf("cancelled: %ld\n", (long)result);
  // CHECK: short: 166167 on 0
  report("short", 1000);
  // CHECK: long: 166666166667 on [[LONG]]
  report("long", 1000000);
  // CHECK: nested: 166666166667 on 0
#pragma omp parallel num_threads(2)
#pragma omp master
  report("nested", 1000000);
  // CHECK: child: 166666166667 on [[LONG]]
  if (fork() == 0) report("child", 1000000);
  wait(0);
}
