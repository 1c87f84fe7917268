// Reads [0, n), writes [n, 3n) with another stride.
// run: n=2048 m=0
void run(unsigned *a, int n, int m) {
  for (int i = 0; i < n; i++) {
    a[n + 2 * i] = a[i] * 3;
    a[n + 2 * i + 1] = a[i] >> 4;
  }
}
