// A matrix times a vector, plus a bias: one dense layer of a neural network.
// arrays: float, flat
// run: n=300 m=330
// run: n=2500 m=2700
#include "driver/driver.h"

KERNEL void dense_layer(int outputs, int inputs, const float *weight, const float *bias, const float *x, float *y) {
#pragma omp parallel for
  for (int o = 0; o < outputs; o++) {
    float sum = bias[o];
    for (int i = 0; i < inputs; i++) sum += weight[o * inputs + i] * x[i];
    y[o] = sum;
  }
}

void run(int n, int m) {
  float *weight = floats(n * m), *bias = floats(n), *x = floats(m), *y = floats(n);
  while (timing()) dense_layer(n, m, weight, bias, x, y);
}
