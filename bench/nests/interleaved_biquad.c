// A second-order recursive filter on each channel of interleaved sound.
// arrays: float, flat
// run: n=4000 m=12
// run: n=240000 m=12
#include "driver/driver.h"

struct biquad {
  float b0, b1, b2, a1, a2;
};

KERNEL void filter(int frames, int channels, const struct biquad *f, const float *in, float *out) {
#pragma omp parallel for
  for (int channel = 0; channel < channels; channel++) {
    float z1 = 0, z2 = 0;
    for (int frame = 0; frame < frames; frame++) {
      float x = in[frame * channels + channel];
      float y = f->b0 * x + z1;
      z1 = f->b1 * x - f->a1 * y + z2;
      z2 = f->b2 * x - f->a2 * y;
      out[frame * channels + channel] = y;
    }
  }
}

void run(int n, int m) {
  struct biquad low_pass = {0.0675f, 0.135f, 0.0675f, -1.143f, 0.4128f};
  float *in = floats(n * m), *out = floats(n * m);
  while (timing()) filter(n, m, &low_pass, in, out);
}
