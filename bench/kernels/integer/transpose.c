// Transposes in place. The loop is parallel, but one side walks a column, so vectors hardly pay.
// run: n=100 m=0
void run(unsigned *a, int n, int m) {
  for (int i = 0; i < n; i++)
    for (int j = i + 1; j < n; j++) {
      unsigned upper = a[i * n + j];
      a[i * n + j] = a[j * n + i];
      a[j * n + i] = upper;
    }
}
