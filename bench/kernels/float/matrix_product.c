// The operands are declared distinct, so LLVM needs no help.
// run: n=128 m=0
static void multiply(float *restrict c, const float *restrict a, const float *restrict b, int n) {
  for (int i = 0; i < n; i++)
    for (int k = 0; k < n; k++)
      for (int j = 0; j < n; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}
void run(float *a, int n, int m) { multiply(a, a + n * n, a + 2 * n * n, n); }
