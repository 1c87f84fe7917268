// Red-black relaxation: a sweep writes the cells of one colour and reads those of the other.
// run: n=128 m=32
void run(float *a, int n, int m) {
  for (int sweep = 0; sweep < m; sweep++)
    for (int i = 1; i < n - 1; i++)
      for (int j = 1 + ((i + sweep) & 1); j < n - 1; j += 2)
        a[i * n + j] = 0.25f * (a[(i - 1) * n + j] + a[(i + 1) * n + j] + a[i * n + j - 1] + a[i * n + j + 1]);
}
