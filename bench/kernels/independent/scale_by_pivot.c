// The pivot lies before everything that the loop writes.
// run: n=4096 m=7
void run(unsigned *a, int n, int m) {
  for (int j = m + 1; j < n; j++) {
    a[j] = a[j] * (a[m] | 1) + 1;
  }
}
