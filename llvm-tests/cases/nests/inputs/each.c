// One function for each change. `OUTER` and `INNER` are pragmas for its loops.
#ifndef OUTER
#define OUTER
#endif
#ifndef INNER
#define INNER
#endif

void product(float *z, float *x, float *y, long n) {
  for (long r = 0; r < n; r++)
    OUTER for (long c = 0; c < n; c++) {
      float s = 0;
      INNER for (long k = 0; k < n; k++) s += x[r * n + k] * y[k * n + c];
      z[r * n + c] = s;
    }
}

void row_dots(float *out, float *a, float *b, long m, long n) {
  OUTER for (long r = 0; r < m; r++) {
    float s = 0;
    INNER for (long k = 0; k < n; k++) s += a[r * n + k] * b[k];
    out[r] = s;
  }
}

void channels(float *out, float *a, long m, long n) {
  OUTER for (long p = 0; p < m; p++)
    INNER for (long c = 0; c < n; c++) out[p * n + c] = a[p * n + c] + 1;
}

void backward(float *out, float *a, float *b, long m) {
  OUTER INNER for (long i = 1; i < m; i++) out[i] = a[i - 1] + b[i], a[i] = b[i] * 3;
}

void early(float *out, float *a, float *b, long m) {
  OUTER INNER for (long i = 0; i < m; i++) {
    float x = a[i] = out[i] * b[i];
    out[i] = x * a[i + 1];
  }
}

void chosen(float *out, float *a, float *b, long m) {
  OUTER INNER for (long k = 0; k < m; k++) out[k] = (b[k] > 0 ? a : out)[k];
}
