// With an odd m the first iteration never ends, so the second never divides by zero. `timeout` then exits with 124.
// RUN: %clang -O2 %s -o %t
// RUN: timeout 0.3 %t; test $? = 124

__attribute__((noinline)) void spins(float *restrict out, float *restrict a, int *restrict d, long n, unsigned m) {
  for (long j = 0; j < n; j++) {
    float sum = 100 / d[j];
    unsigned k = 0;
    while (1) {
      sum = sum * 0.5f + a[k & 7];
      k += 2;
      if (k == m) break;
    }
    out[j] = sum;
  }
}

float out[64], a[8];
int d[64] = {1};
volatile int n = 64, m = 3;

int main(void) { spins(out, a, d, n, m); }
