// A decompressor's match copy, on the path where distance >= length.
// run: n=1000 m=1200
void run(unsigned *a, int n, int m) {
  unsigned *out = a + 8192;
  if (m < n) return;
  for (int i = 0; i < n; i++) {
    out[i] = out[i - m] + 1;
  }
}
