// i < n / 2 implies i < n - 1 - i' for every other iteration i'.
// run: n=4096 m=0
void run(unsigned *a, int n, int m) {
  for (int i = 0; i < n / 2; i++) {
    unsigned x = a[i], y = a[n - 1 - i];
    a[i] = x + y;
    a[n - 1 - i] = x - y;
  }
}
