// What the C drivers share. Each takes a file, and writes all that it made of it to standard output.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CAPACITY = 1 << 22 };
static unsigned char input[CAPACITY], packed[CAPACITY], unpacked[CAPACITY];

static void require(int condition, const char *what) {
  if (condition) return;
  fprintf(stderr, "failed: %s\n", what);
  exit(1);
}

// One line for each round trip or statement that went well, so that they can be counted.
static void report_step(void) { fputs("ok\n", stderr); }

// Fills at most half of `input`, so that the compressed form always fits.
static unsigned read_input(int argc, char **argv) {
  require(argc == 2, "the one argument is a file");
  FILE *file = fopen(argv[1], "rb");
  require(file != NULL, "opening the file");
  unsigned size = fread(input, 1, CAPACITY / 2, file);
  fclose(file);
  return size;
}

static void require_round_trip(unsigned size, unsigned unpacked_size) {
  require(unpacked_size == size && memcmp(input, unpacked, size) == 0, "the round trip");
  report_step();
}
