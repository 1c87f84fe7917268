// Each sample depends on the two before it: there is nothing to gain.
// run: n=65536 m=0
void run(float *a, int n, int m) {
  for (int i = 2; i < n; i++) a[i] += 0.5f * a[i - 1] - 0.25f * a[i - 2];
}
