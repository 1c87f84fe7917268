// The dependences that `check --nests` lists. Each direction that is proved stands beside one that must not be.
// RUN: %octalias check --nests %s | grep -v -e 'note: with -O' | FileCheck %s --implicit-check-not='= note'
// RUN: %octalias check --nests --format json %s | tr -d ' \n' | FileCheck %s --check-prefix=JSON
// RUN: %octalias check --nests --format html %s | grep -F 'flow (1, -1)' > /dev/null

// The flag only adds.
// RUN: %octalias check --format json %s > %t.plain
// RUN: %octalias check --nests --format json %s | sed '/^  "nests"/,/^  \]/d' | diff - %t.plain

double a[100][100], b[100][100], c[100][100], x[100];

// CHECK: note[nest]
// CHECK: = note: flow (1, -1) over `i`, `j`: `a[i][j]` at [[@LINE+4]]:42, then `a[i - 1][j + 1]` at [[@LINE+4]]:44
// JSON: "nests":[{{.*}}"depth":2,"counter":"j"}],"dependences":[{"kind":"flow",{{.*}}"loops":[0,1],"directions":[1,-1]}]
void stencil(void) {
  for (int i = 1; i < 100; i++)
    for (int j = 0; j < 99; j++) a[i][j] = a[i - 1][j + 1];
}

// CHECK: note[nest]
// CHECK: = note: flow (1, -1) over
void flat_stencil(double *p, int n) {
  for (int i = 1; i < n; i++)
    for (int j = 0; j < n - 1; j++) p[i * n + j] = p[(i - 1) * n + j + 1];
}

// CHECK: note[nest]
// CHECK: = note: flow (1, -1) over `i`, `j`: `m[i][j]` at {{.*}}, then `m[i - 1][j + 1]`
void variable_stencil(int n, double m[n][n]) {
  for (int i = 1; i < n; i++)
    for (int j = 0; j < n - 1; j++) m[i][j] = m[i - 1][j + 1];
}

// CHECK: note[nest]
// CHECK: = note: flow (=, =, <) over `i`, `j`, `k`
// CHECK: = note: anti (=, =, <)
// CHECK: = note: anti (=, =, =)
// CHECK: = note: output (=, =, <)
// CHECK: = note: different pointers that may overlap: `p` and `r`; `q` and `r`
void product(int n, float *r, float *p, float *q) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) r[i * n + j] += p[i * n + k] * q[k * n + j];
}

// CHECK: note[nest]: nest of 2 loops has no dependences in memory
void triangle(void) {
  for (int i = 0; i < 100; i++)
    for (int j = 0; j < i; j++) a[i][j] = a[j][i];
}

// CHECK: note[nest]
// CHECK: = note: flow (<, >)
// CHECK: = note: anti (<, >)
// CHECK: = note: anti (=, =)
void square(void) {
  for (int i = 0; i < 100; i++)
    for (int j = 0; j < 100; j++) a[i][j] = a[j][i];
}

// Distances count iterations, and each row starts one column further on.
// CHECK: note[nest]
// CHECK: = note: flow (1, -1)
void shifted_start(void) {
  for (int i = 1; i < 100; i++)
    for (int j = i; j < 100; j++) a[i][j] = a[i - 1][j];
}

// CHECK: note[nest]
// CHECK: = note: flow (=) over `i`: `x[i]`
// CHECK: = note: flow (1) over `i`: `b[i][j]`
void imperfect(void) {
  for (int i = 1; i < 100; i++) {
    x[i] = b[i - 1][0];
    for (int j = 0; j < 100; j++) b[i][j] = x[i];
  }
}

// CHECK: note[nest]
// CHECK: = note: flow (<) over `i`: `p[i + m]`
void unknown_distance(double *p, int n, int m) {
  if (m > 0)
    for (int i = 0; i < n; i++) p[i + m] = p[i];
}

// CHECK: note[nest]
// CHECK: = note: flow (1, >)
void known_sign(int m) {
  if (m > 0 && m < 10)
    for (int i = 1; i < 100; i++)
      for (int j = 10; j < 90; j++) a[i][j] = a[i - 1][j + m];
}

// With m = 0 the inner loop is in the same iteration.
// CHECK: note[nest]
// CHECK: = note: flow (1, *)
// JSON-SAME: "directions":[1,"*"]
void unknown_sign(int m) {
  if (m >= 0 && m < 10)
    for (int i = 1; i < 100; i++)
      for (int j = 10; j < 90; j++) a[i][j] = a[i - 1][j + m];
}

// Each iteration of `i` has its own array, which `j` still carries a dependence through.
// CHECK: note[nest]
// CHECK: = note: flow (=, 1)
void local_array(void) {
  for (int i = 0; i < 100; i++) {
    double t[8];
    for (int j = 1; j < 8; j++) t[j] = t[j - 1];
  }
}

void opaque(void);
// CHECK: note[nest]
// CHECK: = note: there may be other dependences: it calls `opaque`
void calls(void) {
  for (int i = 0; i < 100; i++) opaque();
}
