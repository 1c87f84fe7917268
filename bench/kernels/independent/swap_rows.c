// Two different rows of a matrix with a fixed width.
// run: n=3 m=9
void run(unsigned *a, int n, int m) {
  unsigned(*row)[1000] = (unsigned(*)[1000])a;
  if (n == m) return;
  for (int j = 0; j < 1000; j++) {
    unsigned t = row[n][j];
    row[n][j] = row[m][999 - j];
    row[m][999 - j] = t;
  }
}
