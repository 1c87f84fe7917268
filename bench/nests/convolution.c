// Convolves an image with a square mask whose radius is an argument.
// arrays: int, flat
// bound by arithmetic
// run: n=220 m=2
// run: n=1500 m=2
#include "driver/driver.h"

KERNEL void convolve(int height, int width, int radius, const int *mask, const int *in, int *out) {
  int side = 2 * radius + 1;
#pragma omp parallel for
  for (int y = radius; y < height - radius; y++)
    for (int x = radius; x < width - radius; x++) {
      int sum = 0;
      for (int dy = -radius; dy <= radius; dy++)
        for (int dx = -radius; dx <= radius; dx++)
          sum += mask[(dy + radius) * side + dx + radius] * in[(y + dy) * width + x + dx];
      out[y * width + x] = sum >> 4;
    }
}

void run(int n, int m) {
  int *mask = ints((2 * m + 1) * (2 * m + 1)), *in = ints(n * n), *out = ints(n * n);
  while (timing()) convolve(n, n, m, mask, in, out);
}
