// Times a loop nest: driver N M. Prints a checksum of its arrays after one call, the least time of a call in
// nanoseconds, and the size of the arrays in bytes.
#include "driver.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "../../timing.h"

enum element { FLOAT, DOUBLE, INT };
enum { MAX_ARRAYS = 1 << 15 };

static struct array {
  enum element element;
  size_t count, bytes;
  void *data, *input;
} arrays[MAX_ARRAYS], *end = arrays;

static unsigned long checksum;
static long least = LONG_MAX;

static void fail(const char *message) {
  fprintf(stderr, "%s\n", message);
  exit(1);
}

static void *allocate(size_t bytes) {
  void *memory = malloc(bytes);
  if (!memory) fail("out of memory");
  return memory;
}

static void *new_array(enum element element, size_t count) {
  if (end == arrays + MAX_ARRAYS) fail("too many arrays");
  size_t bytes = count * (element == DOUBLE ? sizeof(double) : element == FLOAT ? sizeof(float) : sizeof(int));
  void *data = allocate(bytes);
  for (size_t i = 0; i < count; i++) {
    if (element == FLOAT) ((float *)data)[i] = next_random() * 0x1p-32f;
    if (element == DOUBLE) ((double *)data)[i] = next_random() / (double)UINT_MAX;
    if (element == INT) ((int *)data)[i] = next_random() >> 28;
  }
  *end++ = (struct array){element, count, bytes, data, NULL};
  return data;
}

void *floats(size_t count) { return new_array(FLOAT, count); }
void *doubles(size_t count) { return new_array(DOUBLE, count); }
void *ints(size_t count) { return new_array(INT, count); }

#define DEFINE_ROWS(type)                                      \
  type **type##_rows(int rows, int columns) {                  \
    type **row = allocate(rows * sizeof *row);                 \
    for (int i = 0; i < rows; i++) row[i] = type##s(columns);  \
    return row;                                                \
  }
DEFINE_ROWS(float)
DEFINE_ROWS(double)
DEFINE_ROWS(int)

// Infinities and NaNs would hide a wrong result, and subnormal numbers would distort the time.
static void require_normal(const struct array *array) {
  if (array->element == INT) return;
  const float *as_float = array->data;
  const double *as_double = array->data;
  for (size_t i = 0; i < array->count; i++) {
    int class = array->element == FLOAT ? fpclassify(as_float[i]) : fpclassify(as_double[i]);
    if (class != FP_NORMAL && class != FP_ZERO) fail("the result has an infinite, undefined or subnormal number");
  }
}

int timing(void) {
  static long calls, start, total;
  if (calls > 0) {
    long time = now() - start;
    total += time;
    if (time < least) least = time;
  }
  if (calls == 1)
    for (struct array *array = arrays; array < end; array++) {
      require_normal(array);
      checksum = add_to_checksum(checksum, array->data, array->bytes);
    }
  if (total >= TOTAL_NANOSECONDS) return 0;

  for (struct array *array = arrays; array < end; array++)
    if (calls == 0)
      array->input = memcpy(allocate(array->bytes), array->data, array->bytes);
    else
      memcpy(array->data, array->input, array->bytes);
  calls++;
  start = now();
  return 1;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  run(atoi(argv[1]), atoi(argv[2]));
  size_t bytes = 0;
  for (struct array *array = arrays; array < end; array++) bytes += array->bytes;
  printf("%016lx %ld %zu\n", checksum, least, bytes);
}
