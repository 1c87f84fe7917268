// Plane rotations of every pair of rows, as in a sweep of Jacobi's method.
// run: n=96 m=0
void run(float *a, int n, int m) {
  for (int p = 0; p < n; p++)
    for (int q = p + 1; q < n; q++)
      for (int j = 0; j < n; j++) {
        float x = a[p * n + j], y = a[q * n + j];
        a[p * n + j] = 0.8f * x - 0.6f * y;
        a[q * n + j] = 0.6f * x + 0.8f * y;
      }
}
