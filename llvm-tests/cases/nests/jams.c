// Outer loops that are unrolled and jammed, each beside the nearest nest that must not be.
// RUN: bash %S/inputs/check.sh %s %clang

#include "inputs/sweep.h"

// CHECK: {{^}}row_dots: LoopJammed: unrolled this outer loop 8 times and jammed its inner loops; it runs if
KERNEL(row_dots) {
  for (long r = 0; r < m; r++) {
    float s = 0;
    for (long k = 0; k < n; k++) s += a[r * n + k] * b[k];
    out[r] = s;
  }
}

// Each row reads the results of those before it.
// CHECK: {{^}}row_dots_in_place: LoopNotJammed: {{.*}} may overlap in two of them
KERNEL(row_dots_in_place) {
  for (long r = 0; r < m; r++) {
    float s = 0;
    for (long k = 0; k < n; k++) s += a[r * n + k] * b[k];
    b[r] = s;
  }
}

// Of equal distances the first wins, and all are equal where `w` is 0.
// CHECK: {{^}}nearest: LoopJammed:
KERNEL(nearest) {
  float best = 1e30f;
  long which = -1;
  for (long r = 0; r < m; r++) {
    float s = 0;
    for (long k = 0; k < n; k++) s += (a[r * (w & 15) + k] - b[k]) * (a[r * (w & 15) + k] - b[k]);
    if (s < best) best = s, which = r;
  }
  out[0] = best, out[1] = which;
}

// The inner loop needs what the iteration before hands on.
KERNEL(nearest_with_feedback) {
  float best = 1;
  for (long r = 0; r < m; r++) {
    float s = 0;
    for (long k = 0; k < n; k++) s += a[r * n + k] * best;
    if (s < best) best = s;
  }
  out[0] = best;
}

// CHECK: {{^}}passes: LoopJammed: unrolled this outer loop 4 times
KERNEL(passes) {
  for (long t = 0; t < m; t++)
    for (long i = 0; i < n; i++) out[i] += b[t] * a[t * n + i];
}

// A pass reads what the one before stores an iteration later.
// CHECK: {{^}}shifting_passes: LoopNotJammed:
KERNEL(shifting_passes) {
  for (long t = 0; t < m; t++)
    for (long i = 0; i < n; i++) out[i] = out[i + 1] + b[t] * a[t * n + i];
}

// The rows are apart only if the pitch is at least their length.
// CHECK: {{^}}running_rows: LoopJammed: {{.*}} it runs if {{.*}}w
KERNEL(running_rows) {
  for (long r = 0; r < m; r++) {
    float s = 0;
    for (long k = 0; k < n; k++) a[r * w + k] = s = s * 0.5f + a[r * w + k];
  }
}

int main(void) {
  SWEEP(row_dots), SWEEP(row_dots_in_place), SWEEP(nearest), SWEEP(passes), SWEEP(shifting_passes);
  EACH(m, 7, 8, 9, 16, 23) EACH(w, 12, 11, 10, 1, 0, -10, -11) run("running_rows", running_rows, m, 11, w);
  EACH(m, 8, 11) EACH(n, 32, 77) run("passes", passes, m, n, n);
}
