// A call is in a loop's way only if its summary touches the program's memory, by a pointer or by an integer.
// RUN: %octalias check --format json %s | FileCheck %s
#include <stdint.h>

static void fills(int *to, int value) { *to = value; }
static int doubled(int value) { int own; fills(&own, value); return 2 * own; }
static void bumps(uintptr_t address) { *(int *)address += 1; }
static int peeks(uintptr_t address) { return *(int *)address; }

void calls(int *a, uintptr_t address, int n) {
  // CHECK: no other iteration touches `a[i]`
  for (int i = 0; i < n; i++) a[i] = doubled(i);
  // CHECK: it calls `bumps`
  for (int i = 0; i < n; i++) bumps(address);
  // CHECK: it calls `peeks`
  for (int i = 1; i < n; i++) a[i] = peeks((uintptr_t)&a[i - 1]);
}
