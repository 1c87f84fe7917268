// Blurs an image with a first-order recursive filter, both ways along the rows and then along the columns.
// arrays: float, fixed size
// run: n=200 m=240
// run: n=1500 m=2000
#include "driver/driver.h"

KERNEL void blur(float gain, float in[N][M], float out[N][M]) {
#pragma omp parallel for
  for (int y = 0; y < N; y++) {
    float level = in[y][0];
    for (int x = 0; x < M; x++) out[y][x] = level += gain * (in[y][x] - level);
    for (int x = M - 1; x >= 0; x--) out[y][x] = level += gain * (out[y][x] - level);
  }
#pragma omp parallel for
  for (int x = 0; x < M; x++) {
    float level = out[0][x];
    for (int y = 0; y < N; y++) out[y][x] = level += gain * (out[y][x] - level);
    for (int y = N - 1; y >= 0; y--) out[y][x] = level += gain * (out[y][x] - level);
  }
}

void run(int n, int m) {
  float(*in)[M] = floats(n * m), (*out)[M] = floats(n * m);
  while (timing()) blur(0.3f, in, out);
}
