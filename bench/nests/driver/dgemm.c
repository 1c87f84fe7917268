// The product of matmul_ijk.c, by OpenBLAS. Names the library's choice of routines on standard error.
#include <cblas.h>
#include <stdio.h>

#include "driver.h"

void run(int n, int m) {
  double *a = doubles(n * m), *b = doubles(m * n), *c = doubles(n * n);
  openblas_set_num_threads(1);
  fprintf(stderr, "%s\n", openblas_get_config());
  // The library sets up its buffers in the first call.
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, m, 1, a, m, b, n, 0, c, n);
  while (timing()) cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, m, 1, a, m, b, n, 0, c, n);
}
