// Cholesky factorisation of the upper triangle, by updates of rank one.
// run: n=192 m=0
#include <math.h>
void run(float *a, int n, int m) {
  for (int k = 0; k < n; k++) {
    a[k * n + k] = sqrtf(a[k * n + k]);
    for (int j = k + 1; j < n; j++) a[k * n + j] /= a[k * n + k];
    for (int i = k + 1; i < n; i++)
      for (int j = i; j < n; j++) a[i * n + j] -= a[k * n + i] * a[k * n + j];
  }
}
