// The same reversal, walked with pointers.
// run: n=4096 m=0
void run(unsigned *a, int n, int m) {
  if (n < 1) return;
  unsigned *lo = a, *hi = a + n - 1;
  for (; lo < hi; lo++, hi--) {
    unsigned t = *lo + 1;
    *lo = *hi;
    *hi = t;
  }
}
