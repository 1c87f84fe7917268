// Butterflies: j stays below the span h, which doubles.
// run: n=4096 m=0
void run(unsigned *a, int n, int m) {
  for (int h = 1; h < n; h *= 2) {
    for (int base = 0; base + 2 * h <= n; base += 2 * h) {
      for (int j = base; j < base + h; j++) {
        unsigned x = a[j], y = a[j + h];
        a[j] = x + y;
        a[j + h] = x - y;
      }
    }
  }
}
