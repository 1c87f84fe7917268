// Twelve planes of one buffer: too many pairs for run-time checks to pay.
// run: n=48 m=0
void run(unsigned *a, int n, int m) {
  for (int i = 0; i < n; i++) {
    a[i] += a[6 * n + i];
    a[n + i] += a[7 * n + i] * 3;
    a[2 * n + i] += a[8 * n + i] ^ 5;
    a[3 * n + i] += a[9 * n + i] * 7;
    a[4 * n + i] += a[10 * n + i] >> 1;
    a[5 * n + i] += a[11 * n + i] + 9;
  }
}
