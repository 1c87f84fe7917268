// Which loop of a nest is threaded, and what the piece is made of.
// RUN: OCTALIAS_OPTIONS=threads %clang -O2 -march=haswell -ffp-contract=off -c -foptimization-record-file=t.yaml %s
// RUN: bash %S/../nests/inputs/remarks.sh 'Loop(Not)?Threaded|OuterLoopVectorised|LoopJammed' < t.yaml > t.txt
// RUN: FileCheck %s < t.txt
// RUN: OCTALIAS_OPTIONS=threads %clang -Os -S %s -o - | not grep kmpc
// RUN: OCTALIAS_OPTIONS=threads %clang -O2 --target=wasm32 -Rpass-missed=octalias -S %s -o - 2>&1 | grep -c 'need a Linux'

// CHECK: {{^}}few: LoopNotThreaded: {{.*}} too little work
void few(float *a) {
  for (int i = 0; i < 10000; i++) a[i] = i;
}

// CHECK: {{^}}many: LoopThreaded:
void many(float *a) {
  for (int i = 0; i < 1000000; i++) a[i] = i;
}

// CHECK: {{^}}short_rows: LoopNotThreaded: {{.*}} neighbouring columns
void short_rows(float (*a)[64]) {
  for (int x = 0; x < 64; x++)
    for (int y = 1; y < 50000; y++) a[y][x] = a[y][x] * 0.5f + a[y - 1][x];
}

// CHECK: {{^}}long_rows: LoopThreaded:
void long_rows(float (*a)[4096]) {
  for (int x = 0; x < 4096; x++)
    for (int y = 1; y < 500; y++) a[y][x] = a[y][x] * 0.5f + a[y - 1][x];
}

// CHECK: {{^}}passes: LoopNotThreaded: {{.*}} may overlap
// CHECK: {{^}}passes: LoopNotThreaded: {{.*}} a loop around it run side by side instead
// CHECK: {{^}}passes: LoopJammed:
void passes(long m, long n, float *restrict y, const float *restrict a) {
  for (long r = 0; r < m; r++)
    for (long c = 0; c < n; c++) y[c] += a[r * n + c];
}

// CHECK: {{^}}then_columns: LoopThreaded:
// CHECK: {{^}}then_columns: OuterLoopVectorised:
void then_columns(float (*a)[64], const float *b) {
  for (int i = 0; i < 1 << 20; i++) ((float *)a)[i] = b[i] + 1;
  for (int x = 0; x < 64; x++)
    for (int y = 1; y < 500; y++) a[y][x] = a[y][x] * 0.5f + a[y - 1][x];
}

// CHECK: {{^}}product: LoopThreaded:
// CHECK: {{^}}product.piece{{.*}}: OuterLoopVectorised: {{.*}} in tiles
void product(long n, const double *a, const double *b, double *c) {
  for (long i = 0; i < n; i++)
    for (long j = 0; j < n; j++) {
      double sum = 0;
      for (long k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
}
