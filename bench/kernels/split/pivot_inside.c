// Only the iteration j == k writes the cell that all the others read.
// run: n=96 m=0
void run(unsigned *a, int n, int m) {
  unsigned(*d)[128] = (unsigned(*)[128])a;
  if (n > 128) return;
  for (int k = 0; k < n; k++)
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) {
        unsigned via = d[i][k] + d[k][j];
        d[i][j] = via < d[i][j] ? via : d[i][j];
      }
}
