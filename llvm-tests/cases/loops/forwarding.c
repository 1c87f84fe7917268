// RUN: %clang -O2 -S -emit-llvm %s -o - | FileCheck %s

// CHECK-LABEL: @other_index(
// CHECK-NOT: load
int other_index(int *v, long a, long b) {
  if (a == b) return 0;
  v[a] = 4, v[b] = 5;
  return v[a];
}

// CHECK-LABEL: @other_row(
// CHECK-NOT: load
int other_row(int *m, int r, int n) {
  if (n <= 0 || r < 0) return 0;
  m[r * n] = 4, m[(r + 1) * n] = 5;
  return m[r * n];
}

// CHECK-LABEL: @store_on_one_path(
// CHECK-NOT: load
int store_on_one_path(int *v, long a, long b, int x) {
  v[a] = x;
  if (a < b) v[b] = 5;
  return v[a];
}

// CHECK-LABEL: @empty_rows(
// CHECK: load
int empty_rows(int *m, int r, int n) {
  if (n < 0 || r < 0) return 0;
  m[r * n] = 4, m[(r + 1) * n] = 5;
  return m[r * n];
}

// CHECK-LABEL: @wider_store(
// CHECK: load
char wider_store(char *v, long a, long b, short x) {
  if (a == b) return 0;
  v[a] = 4;
  __builtin_memcpy(v + b, &x, 2);
  return v[a];
}

void unknown(void);
// CHECK-LABEL: @call_between(
// CHECK: load
int call_between(int *v, long a, long b) {
  if (a == b) return 0;
  v[a] = 4, v[b] = 5;
  unknown();
  return v[a];
}
