// The mean and the variance of each column of a table.
// arrays: float, row pointers
// run: n=600 m=150
// run: n=9000 m=700
#include "driver/driver.h"

KERNEL void moments(int samples, int features, float **table, float *mean, float *variance) {
#pragma omp parallel for
  for (int f = 0; f < features; f++) {
    float sum = 0;
    for (int s = 0; s < samples; s++) sum += table[s][f];
    mean[f] = sum / samples;
    float squares = 0;
    for (int s = 0; s < samples; s++) {
      float deviation = table[s][f] - mean[f];
      squares += deviation * deviation;
    }
    variance[f] = squares / (samples - 1);
  }
}

void run(int n, int m) {
  float **table = float_rows(n, m), *mean = floats(m), *variance = floats(m);
  while (timing()) moments(n, m, table, mean, variance);
}
