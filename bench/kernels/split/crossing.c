// Independent before the middle and after it, but not across it.
// run: n=4001 m=0
void run(unsigned *a, int n, int m) {
  for (int i = 0; i < n; i++) {
    a[i] = a[n - 1 - i] * 3 + 1;
  }
}
