// Mirrors each row of an 8-bit image in place.
// run: n=640 m=48
void run(unsigned *a, int width, int height) {
  unsigned char *image = (unsigned char *)a;
  for (int y = 0; y < height; y++)
    for (int x = 0; x < width / 2; x++) {
      unsigned char left = image[y * width + x];
      image[y * width + x] = image[y * width + width - 1 - x];
      image[y * width + width - 1 - x] = left;
    }
}
