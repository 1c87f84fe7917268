// Turns an image upside down in place.
// run: n=100 m=64
void run(unsigned *a, int width, int height) {
  for (int top = 0, bottom = height - 1; top < bottom; top++, bottom--)
    for (int x = 0; x < width; x++) {
      unsigned pixel = a[top * width + x];
      a[top * width + x] = a[bottom * width + x];
      a[bottom * width + x] = pixel;
    }
}
