// Rows of a flattened matrix with a run-time width: i > k and j > k.
// run: n=96 m=0
void run(unsigned *a, int n, int m) {
  for (int k = 0; k < n; k++) {
    for (int i = k + 1; i < n; i++) {
      for (int j = k + 1; j < n; j++) {
        a[i * n + j] -= a[i * n + k] * a[k * n + j];
      }
    }
  }
}
