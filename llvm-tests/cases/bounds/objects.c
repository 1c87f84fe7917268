// The sizes of globals, locals and allocations.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <alloca.h>
#include <stdlib.h>

int fixed[4];
extern int declared[4], incomplete[], placeholder[1];
__attribute__((weak)) int replaceable[4];
_Thread_local int per_thread[4];
int partly[100] = {1, 2};

void globals(unsigned i) {
  fixed[i % 4] = 0;      // expect: safe
  fixed[i % 5] = 0;      // expect: may-overrun
  fixed[4] = 0;          // expect: unsafe
  fixed[-1] = 0;         // expect: unsafe
  declared[3] = 0;       // expect: safe
  declared[4] = 0;       // expect: unsafe
  incomplete[0] = 0;     // expect: no-size
  placeholder[7] = 0;    // expect: no-size
  replaceable[7] = 0;    // expect: no-size
  per_thread[i % 4] = 0; // expect: safe
  per_thread[4] = 0;     // expect: unsafe
  partly[99] = 0;        // expect: safe
  partly[100] = 0;       // expect: unsafe
}

long casts(unsigned i) {
  char bytes[6] = {0};
  int scalar = 0, *p = &scalar;
  long sum = *(int *)(bytes + 2); // expect: safe
  sum += *(int *)(bytes + 3);     // expect: unsafe
  sum += ((short *)bytes)[i % 3]; // expect: safe
  sum += ((short *)bytes)[i % 4]; // expect: may-overrun
  sum += p[0];                    // expect: safe
  return sum + p[1];              // expect: unsafe
}

void unsigned_index(size_t n) {
  if (n <= 4)
    fixed[n - 1] = 0; // expect: may-overrun
  if (n - 1 < 4)
    fixed[n - 1] = 0; // expect: safe
}

void heap(int n) {
  if (n < 1) return;
  int *a = malloc(n * sizeof *a);
  a[n - 1] = 0; // expect: safe
  a[n] = 0;     // expect: unsafe
  a[1] = 0;     // expect: may-overrun
  a = realloc(a, (n + 1L) * sizeof *a);
  a[n] = 0; // expect: safe
  a = realloc(a, sizeof *a);
  a[n] = 0; // expect: unsafe
  int *forgot = malloc(n);
  forgot[n - 1] = 0; // expect: unsafe
  char *none = malloc(0);
  *none = 0; // expect: unsafe
}

void any_size(size_t n, size_t i) {
  char *bytes = malloc(n);
  int *wraps = malloc(n * sizeof *wraps), *checked = calloc(n, sizeof *checked);
  if (i >= n) return;
  bytes[i] = 0;   // expect: safe
  wraps[i] = 0;   // expect: may-overrun
  checked[i] = 0; // expect: safe
}

void *pool_alloc(void *pool, int count, int size) __attribute__((alloc_size(2, 3)));

void declared_allocator(void *pool) {
  short *a = pool_alloc(pool, 10, sizeof *a);
  a[9] = 0;  // expect: safe
  a[10] = 0; // expect: unsafe
}

void on_the_stack(int rows, int cols) {
  if (rows < 1 || cols < 1) return;
  int m[rows][cols];
  char *line = alloca(cols);
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < cols; j++)
      m[i][j] = line[j]; // expect: safe
  line[cols] = 0;        // expect: unsafe
}

void in_a_loop(int n) {
  char *before = 0;
  for (int i = 1; i < n; i++) {
    char *row = malloc(i);
    row[i - 1] = 0; // expect: safe
    if (before)
      before[i - 1] = 0; // expect: unsafe
    before = row;
  }
}

static int small[10], large[100];

void one_of_several(int which, unsigned i, int *other) {
  int *p = which ? small : large, n = which ? 10 : 100;
  p[9] = 0;   // expect: safe
  p[10] = 0;  // expect: may-overrun
  p[100] = 0; // expect: unsafe
  if (i < n)
    p[i] = 0; // expect: safe
  int *optional = which ? small : 0, *mixed = which ? small : other;
  optional[9] = 0;  // expect: safe
  optional[10] = 0; // expect: unsafe
  mixed[0] = 0;     // expect: no-size
  mixed[10] = 0;    // expect: no-size
}

void stack_or_heap(int n) {
  char local[64], *text = n <= 64 ? local : malloc(n);
  for (int i = 0; i < n; i++)
    text[i] = 0; // expect: safe
  if (n >= 0)
    text[n] = 0; // expect: may-overrun
}

void grows(int (*next)(void)) {
  int capacity = 4, length = 0, *items = malloc(capacity * sizeof *items);
  for (int item; (item = next()) && capacity < 1000000;) {
    if (length == capacity) {
      capacity *= 2;
      items = realloc(items, capacity * sizeof *items);
    }
    items[length++] = item; // expect: safe
  }
  items[length] = 0; // expect: may-overrun
}

static int *table, *resized, *replaced;

void set_up(int *other) {
  table = calloc(64, sizeof *table);
  resized = malloc(256);
  replaced = malloc(256);
  if (!other) return;
  resized = realloc(resized, 16);
  replaced = other;
}

void static_pointers(int i) {
  table[i & 63] = 0;    // expect: safe
  table[i & 127] = 0;   // expect: may-overrun
  resized[i & 63] = 0;  // expect: no-size
  replaced[i & 63] = 0; // expect: no-size
}

static int allocate(int **array, int *count, int wanted) {
  if (wanted < 1 || wanted > 100) return -1;
  *array = malloc(wanted * sizeof(int));
  *count = wanted;
  return 0;
}

void through_results(int wanted, int *other) {
  int *array, *preset = other, count;
  if (allocate(&array, &count, wanted)) return;
  array[count - 1] = 0; // expect: safe
  array[count] = 0;     // expect: not-safe
  allocate(&preset, &count, wanted + 1);
  preset[0] = 0; // expect: no-size
}
