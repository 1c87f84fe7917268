// Two iterations of a loop. Exactly the loops marked so are parallel.
// RUN: %octalias check --format json %s | python3 -c 'import json, sys; \
// RUN:   [print(loop["line"]) for loop in json.load(sys.stdin)["loops"] if loop["verdict"] == "parallel"]' | sort -n \
// RUN:   | diff - <(grep -n '// parallel$' %s | cut -d: -f1)

void swapped(int *a, int n, int steps) {
  int *from = a, *to = a + n;
  for (int t = 0; t < steps; t++) {
    for (int i = 0; i < n; i++) to[i] = from[n - 1 - i]; // parallel
    for (int i = 0; i <= n; i++) to[i] = from[i];
    int *old = from;
    from = to, to = old;
  }
}

void chosen(int *a, int n, int t) {
  int *from = t & 1 ? a : a + n, *to = t & 1 ? a + n : a, *other = t & 2 ? a + n : a;
  for (int i = 0; i < n; i++) to[i] = from[n - 1 - i]; // parallel
  for (int i = 0; i < n; i++) other[i] = from[n - 1 - i];
}

void running(int *a, int rows, int n) {
  for (int y = 0, at = 0; y < rows; y++) // parallel
    for (int x = 0; x < n; x++) a[at++] = x; // parallel
  for (int y = 0, at = 0; y < rows; y++, at--)
    for (int x = 0; x < n; x++) a[at++] = x; // parallel
}

void uneven(int *restrict a, const int *restrict b, unsigned n) {
  if (n > 1000) return;
  for (unsigned i = 0, at = 0; i < n; i++) a[at += b[i] ? 1 : 2] = 0; // parallel
  for (unsigned i = 0, at = 0; i < n; i++) a[at += b[i] ? 0 : 2] = 0;
}

void flipped(int *a, int rows, int n) {
  for (int y = 0; y < rows / 2; y++) // parallel
    for (int x = 0; x < n; x++) a[y * n + x] = a[(rows - 1 - y) * n + n - 1 - x]; // parallel
  for (int y = 0; y <= rows / 2; y++)
    for (int x = 0; x < n; x++) a[y * n + x] = a[(rows - 1 - y) * n + n - 1 - x];
}

// A promise of alignment that the program visibly breaks is not used.
void misaligned(char *bytes, int n) {
  for (int i = 0; i < n; i++) *(int *)(bytes + 2 * i) += 1;
}
