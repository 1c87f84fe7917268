// The assignment step of k-means: the nearest centre to each point.
// arrays: float, flat
// bound by arithmetic
// run: n=3000 m=30
// run: n=150000 m=30
#include <float.h>

#include "driver/driver.h"

KERNEL void assign(int points, int centres, int dimensions, const float *point, const float *centre, int *label) {
#pragma omp parallel for
  for (int p = 0; p < points; p++) {
    float nearest = FLT_MAX;
    for (int c = 0; c < centres; c++) {
      float distance = 0;
      for (int d = 0; d < dimensions; d++) {
        float difference = point[p * dimensions + d] - centre[c * dimensions + d];
        distance += difference * difference;
      }
      if (distance < nearest) {
        nearest = distance;
        label[p] = c;
      }
    }
  }
}

void run(int n, int m) {
  float *point = floats(n * m), *centre = floats(m * m);
  int *label = ints(n);
  while (timing()) assign(n, m, m, point, centre, label);
}
