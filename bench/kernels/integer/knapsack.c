// 0/1 knapsack with a row for each item. The weights and values follow the table.
// run: n=400 m=32
void run(unsigned *a, int n, int m) {
  const unsigned *item = a + (m + 1) * n;
  for (int i = 0; i < m; i++) {
    int weight = item[i] >> 26;
    unsigned value = item[i] & 255;
    for (int room = 0; room < weight && room < n; room++) a[(i + 1) * n + room] = a[i * n + room];
    for (int room = weight; room < n; room++) {
      unsigned skip = a[i * n + room], take = a[i * n + room - weight] + value;
      a[(i + 1) * n + room] = take > skip ? take : skip;
    }
  }
}
