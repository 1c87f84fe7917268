// A filter with a finite impulse response.
// arrays: float, flat
// bound by arithmetic
// run: n=45000 m=51
// run: n=2500000 m=51
#include "driver/driver.h"

KERNEL void filter(int length, int taps, const float *coefficient, const float *in, float *out) {
#pragma omp parallel for
  for (int t = taps - 1; t < length; t++) {
    float sum = 0;
    for (int k = 0; k < taps; k++) sum += coefficient[k] * in[t - k];
    out[t] = sum;
  }
}

void run(int n, int m) {
  float *coefficient = floats(m), *in = floats(n), *out = floats(n);
  while (timing()) filter(n, m, coefficient, in, out);
}
