// Longest common subsequence. Each cell needs its left neighbour: the loop stays scalar.
// run: n=128 m=0
void run(unsigned *a, int n, int m) {
  const unsigned *x = a + n * n, *y = x + n;
  for (int i = 1; i < n; i++)
    for (int j = 1; j < n; j++) {
      unsigned up = a[(i - 1) * n + j], left = a[i * n + j - 1];
      a[i * n + j] = x[i] >> 30 == y[j] >> 30 ? a[(i - 1) * n + j - 1] + 1 : up > left ? up : left;
    }
}
