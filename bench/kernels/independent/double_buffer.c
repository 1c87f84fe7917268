// Two rows take turns: cur and 1 - cur always differ.
// run: n=512 m=16
void run(unsigned *a, int n, int m) {
  for (int t = 0; t < m; t++) {
    int cur = t & 1, old = 1 - cur;
    for (int j = 1; j < n - 1; j++) {
      a[cur * n + j] = a[old * n + j - 1] + a[old * n + j] * 3 + a[old * n + j + 1];
    }
  }
}
