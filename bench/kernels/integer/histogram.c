// The index comes from the data, so iterations do conflict: there is nothing to gain.
// run: n=4096 m=0
void run(unsigned *a, int n, int m) {
  for (int i = 0; i < n; i++) a[n + (a[i] >> 24)]++;
}
