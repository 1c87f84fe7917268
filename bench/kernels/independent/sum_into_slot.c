// The accumulator is in memory, ahead of the summed range: it can live in a register.
// run: n=4096 m=5
void run(unsigned *a, int n, int m) {
  for (int j = m + 1; j < n; j++) {
    a[m] += a[j] * a[j];
  }
}
