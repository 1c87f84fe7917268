// x[i] accumulates over x[j], j < i; the matrix follows x in the same buffer.
// run: n=192 m=0
void run(unsigned *a, int n, int m) {
  unsigned *x = a, *l = a + n;
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < i; j++) {
      x[i] -= l[i * n + j] * x[j];
    }
  }
}
