// Every caller of the internal function passes ranges that cannot overlap.
// run: n=40 m=0
static unsigned left[4096], right[4096];
__attribute__((noinline)) static void mix(unsigned *out, const unsigned *x, const unsigned *y, int n) {
  for (int i = 0; i < n; i++) {
    out[i] = x[i] * 3 + y[n - 1 - i] + 1;
  }
}
void run(unsigned *a, int n, int m) {
  if (n < 1 || n > 2048) return;
  left[0] = a[1];
  mix(right, left, left + n, n);
  mix(left + n, right, left, n);
  a[0] += left[n] + right[0];
}
