// What a function needs from its callers.
// RUN: %octalias check --format json %s | python3 -c 'import json, sys; \
// RUN:   [print(r["function"], r["parameter"], r["size"], r["unit"]) for r in json.load(sys.stdin)["requirements"]]' \
// RUN:   | FileCheck %s --match-full-lines --implicit-check-not='{{.}}'
#include <string.h>

// CHECK: differences from n + 1 elements
// CHECK: differences to n elements
void differences(int *to, const int *from, int n) {
  for (int i = 0; i < n; i++) to[i] = from[i + 1] - from[i];
}

// CHECK: backwards a 2 * n elements
void backwards(double *a, int n) {
  for (int i = n - 1; i >= 0; i--) a[2 * i + 1] = a[2 * i];
}

// CHECK: header to length + 4 bytes
void header(char *to, unsigned length) { memset(to + 4, 0, length); }

// CHECK: fixed a 16 elements
int fixed(const short *a, unsigned i) { return a[i % 16] + a[3]; }

// CHECK: matrix a rows * cols elements
void matrix(float *a, int rows, int cols) {
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < cols; j++) a[i * cols + j] = 0;
}

// CHECK: padded a (rows - 1) * stride + cols elements
void padded(float *a, int rows, int cols, int stride) {
  if (stride < cols) return;
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < cols; j++) a[i * stride + j] = 0;
}

// Nothing can be said of an index that is loaded, that may be negative, or that a terminator bounds.
int silent(const int *a, const int *b, const char *text, int n) {
  int i = 0;
  while (text[i]) i++;
  return a[*b] + a[0] + b[n];
}
