// Needs the disequality i != k: neither row is known to come first.
// run: n=64 m=0
void run(unsigned *a, int n, int m) {
  for (int k = 0; k < n; k++) {
    for (int i = 0; i < n; i++) {
      if (i == k) continue;
      unsigned via = a[i * n + k];
      for (int j = 0; j < n; j++) {
        unsigned d = via + a[k * n + j];
        a[i * n + j] = d < a[i * n + j] ? d : a[i * n + j];
      }
    }
  }
}
