// Independent whenever m >= 2 * n: one comparison ahead of the loop decides.
// run: n=2000 m=4000
void run(unsigned *a, int n, int m) {
  unsigned *base = a + 8192;
  for (int i = 0; i < n; i++) {
    base[i] += base[m - 1 - i];
  }
}
