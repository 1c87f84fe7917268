// Outer loops that run in vectors, each beside the nearest nest that must not.
// RUN: bash %S/inputs/check.sh %s %clang

#include "inputs/sweep.h"

// CHECK: {{^}}column_sums: OuterLoopVectorised: vectorised this outer loop, 32 iterations at a time; it runs if
KERNEL(column_sums) {
  for (long j = 0; j < m; j++) {
    float s = 0;
    for (long i = 0; i < n; i++) s += a[i * w + j];
    out[j] = s;
  }
}

// CHECK: {{^}}saturated: OuterLoopVectorised:
KERNEL(saturated) {
  for (long j = 0; j < m; j++) {
    int s = 0;
    for (long i = 0; i < n; i++) s = __builtin_elementwise_add_sat(s, (int)(a[i * w + j] * 0x1p31f));
    out[j] = s;
  }
}

// Each iteration of the inner loop would have to fill a vector with `i ^ j`.
// CHECK: {{^}}counted: LoopJammed:
KERNEL(counted) {
  for (long j = 0; j < m; j++) {
    float s = 0;
    for (long i = 0; i < n; i++) s += a[i * w + j] * (int)(i ^ j);
    out[j] = s;
  }
}

// The lanes would leave the inner loop at different times.
KERNEL(triangle) {
  for (long j = 0; j < m; j++) {
    float s = 0;
    for (long i = 0; i < j; i++) s += a[i * 8 + j];
    out[j] = s;
  }
}

KERNEL(branch_on_data) {
  for (long j = 0; j < m; j++) {
    float s = 0;
    for (long i = 0; i < n && s < 0.5f; i++) s += a[i * w + j];
    out[j] = s;
  }
}

// CHECK: {{^}}filter: OuterLoopVectorised:
KERNEL(filter) {
  for (long j = 0; j < m; j++) {
    float s = 0;
    for (long t = 0; t < n; t++) s += b[t] * a[j + t];
    out[j] = s;
  }
}

// CHECK: {{^}}shared_result: LoopNotJammed: {{.*}} may go to one place in two of them
KERNEL(shared_result) {
  for (long j = 0; j < m; j++) {
    float s = 0;
    for (long t = 0; t < n; t++) s += b[t] * a[j + t];
    out[j / 2] = s;
  }
}

// Each result is an input of the next.
// CHECK: {{^}}feedback: LoopNotJammed
KERNEL(feedback) {
  for (long j = 0; j < m; j++) {
    float s = 0;
    for (long t = 0; t < n; t++) s += b[t] * a[j + t];
    a[j + n] = s;
  }
}

// With a pitch that is shorter than a strip, one lane's row is another's column.
// CHECK: {{^}}running_columns: OuterLoopVectorised: {{.*}} it runs if {{.*}}w
KERNEL(running_columns) {
  for (long j = 0; j < m; j++)
    for (long i = 1; i < n; i++) a[i * w + j] = a[(i - 1) * w + j] * 0.5f + a[i * w + j];
}

// As `feedback`: each column needs the one before.
// CHECK: {{^}}running_diagonals: LoopNotJammed
KERNEL(running_diagonals) {
  for (long j = 0; j < m; j++)
    for (long i = 1; i < n; i++) a[i * w + j] = a[(i - 1) * w + j - 1] * 0.5f + a[i * w + j];
}

// A scalar joins two inner loops, and becomes a vector.
// CHECK: {{^}}project_out: OuterLoopVectorised:
KERNEL(project_out) {
  for (long j = 0; j < m; j++) {
    float along = 0;
    for (long i = 0; i < n; i++) along += a[i * w + j] * out[i];
    for (long i = 0; i < n; i++) a[i * w + j] -= along * out[i];
  }
}

// CHECK: {{^}}last_sum: OuterLoopVectorised:
KERNEL(last_sum) {
  float s = -1;
  for (long j = 0; j < m; j++) {
    s = 0;
    for (long i = 0; i < n; i++) s += a[i * w + j];
    out[j] = s;
  }
  b[0] = s;
}

// Each column starts from the sum of the one before.
KERNEL(one_long_sum) {
  float s = 0;
  for (long j = 0; j < m; j++) {
    for (long i = 0; i < n; i++) s += a[i * w + j];
    out[j] = s;
  }
}

// CHECK: {{^}}row_pointers: OuterLoopVectorised:
__attribute__((noinline)) void row_pointers(float *out, float **rows, long m, long n) {
  for (long j = 0; j < m; j++) {
    float s = 0;
    for (long i = 0; i < n; i++) s += rows[i][j];
    out[j] = s;
  }
}

// CHECK: {{^}}two_tables: LoopNotJammed:
__attribute__((noinline)) void two_tables(float **to, float **from, long m, long n) {
  for (long j = 0; j < m; j++) {
    float s = 0;
    for (long i = 0; i < n; i++) to[i][j] = s += from[i][j];
  }
}

// Just one row is near `out`: the first, the last or one between. The entries past the last must not be followed.
__attribute__((optnone)) KERNEL(tables) {
  EACH(near, 0, n / 2, n - 1) {
    float *rows[16] = {0};
    for (long i = 0; i < n; i++) rows[i] = i == near ? a : b + i * w;
    row_pointers(out, n ? rows : 0, m, n);
    if (n > 1) two_tables(rows + 1, rows, m, n - 1);
  }
}

int main(void) {
  SWEEP(column_sums), SWEEP(filter), SWEEP(feedback), SWEEP(running_columns), SWEEP(running_diagonals);
  SWEEP(project_out), SWEEP(last_sum), SWEEP(saturated), SWEEP(counted), SWEEP(tables);
}
