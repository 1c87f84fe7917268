// Level [w, 2w) is built from level [2w, 4w).
// run: n=2048 m=0
void run(unsigned *a, int n, int m) {
  for (int w = n; w >= 1; w /= 2) {
    for (int i = w; i < 2 * w; i++) {
      a[i] = a[2 * i] + a[2 * i + 1] + 1;
    }
  }
}
