// A cell that the loop may leave alone is stored only if the loop stored it: here it is in read-only memory.
// RUN: %clang -O2 %s -o %t -Rpass=octalias 2>&1 | FileCheck %s
// RUN: %t

// CHECK: kept this value in a register
__attribute__((noinline)) void last_negative(int *a, int n, int m) {
  for (int j = m + 1; j < n; j++)
    if (a[j] < 0) a[m] = j;
}

static const int positive[40] = {7, 1, 2, 3};
static int mixed[40] = {7, 1, -2, 3, -4, 5};

int main(void) {
  int *volatile read_only = (int *)positive;
  last_negative(read_only, 40, 0);
  last_negative(mixed, 40, 0);
  return mixed[0] != 4;
}
