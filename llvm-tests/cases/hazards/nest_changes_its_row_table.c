// The guard tests the row pointers that it finds ahead of the nest. These nests store others, whose rows hold `out`.
// RUN: %clang -O3 -Rpass=octalias %s -o %t 2>&1 | FileCheck %s --implicit-check-not='outer loop'
// RUN: %t

__attribute__((noinline)) void advances(float **rows, float *out, long n, long m) {
  for (long j = 0; j < n; j++) {
    float sum = 0;
    for (long k = 0; k < m; k++) sum += *rows[k]++;
    out[j] = sum;
  }
}

__attribute__((noinline)) void fills(float **rows, float *base, float *out, char *seen, long n, long m) {
  for (long j = 0; j < n; j++) {
    rows[j] = base + j;
    seen[j] = 1;
    float sum = 0;
    for (long k = 0; k < m; k++) sum += rows[j][k];
    out[j] = sum;
  }
}

void only_reads(float **rows, float *out, long n, long m) {
  // CHECK: table.c:[[@LINE+1]]:{{.*}} outer loop
  for (long j = 0; j < n; j++) {
    float sum = 0;
    for (long k = 0; k < m; k++) sum += rows[j][k];
    out[j] = sum;
  }
}

int main(void) {
  float data[200], *rows[32];
  char seen[32];
  volatile long n = 32, m = 2;
  for (int i = 0; i < 200; i++) data[i] = 1;
  rows[0] = data, rows[1] = data + 100;
  advances(rows, data + 1, n, m);
  if (data[32] != 33) return 1;

  for (int i = 0; i < 200; i++) data[i] = 1;
  for (int j = 0; j < 32; j++) rows[j] = data + 100;
  fills(rows, data, data + 1, seen, n, m);
  return data[32] != 33;
}
