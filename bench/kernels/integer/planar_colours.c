// Converts the three planes of an 8-bit image from RGB to YCoCg in place.
// run: n=5000 m=0
void run(unsigned *a, int n, int m) {
  unsigned char *plane = (unsigned char *)a;
  for (int i = 0; i < n; i++) {
    int r = plane[i], g = plane[n + i], b = plane[2 * n + i];
    plane[i] = (r + 2 * g + b) >> 2;
    plane[n + i] = (r - b + 256) >> 1;
    plane[2 * n + i] = (2 * g - r - b + 512) >> 2;
  }
}
