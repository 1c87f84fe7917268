// Interval dynamic programming. The table is kept symmetric, so that both operands are read along rows.
// run: n=128 m=0
void run(unsigned *a, int n, int m) {
  for (int length = 1; length < n; length++)
    for (int i = 0; i + length < n; i++) {
      int j = i + length;
      for (int k = i; k < j; k++) {
        unsigned cost = a[i * n + k] + a[j * n + k + 1] + k;
        a[i * n + j] = cost < a[i * n + j] ? cost : a[i * n + j];
      }
      a[j * n + i] = a[i * n + j];
    }
}
