// The butterflies of a radix-2 FFT. Real parts, imaginary parts and each stage's twiddle factors share a buffer.
// run: n=8192 m=0
void run(float *a, int n, int m) {
  float *re = a, *im = a + n, *cosine = a + 2 * n, *sine = a + 3 * n;
  for (int half = 1; half < n; half *= 2)
    for (int base = 0; base + 2 * half <= n; base += 2 * half)
      for (int j = 0; j < half; j++) {
        int p = base + j, q = p + half;
        float x = re[q] * cosine[half + j] - im[q] * sine[half + j];
        float y = re[q] * sine[half + j] + im[q] * cosine[half + j];
        float u = re[p], v = im[p];
        re[p] = u + x;
        im[p] = v + y;
        re[q] = u - x;
        im[q] = v - y;
      }
}
