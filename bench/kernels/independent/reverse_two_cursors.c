// The cursors never cross, so the two halves are disjoint.
// run: n=4096 m=0
void run(unsigned *a, int n, int m) {
  for (int i = 0, j = n - 1; i < j; i++, j--) {
    unsigned t = a[i];
    a[i] = a[j];
    a[j] = t;
  }
}
