// Findings are told in the program's own names.
// RUN: cp %s wording.c && { %octalias check wording.c || true; } | %snapshot
#include <stdlib.h>
#include <string.h>

struct table { int count; struct { char name[8]; short cells[4][6]; } rows[3]; long end; };
static struct table shared;
static int small[10], large[100];

static int last(const int *a, int n) { return a[n]; }

int names(struct table *t, unsigned k, int rows, int cols, const char *text) {
  t->rows[1].cells[2][k % 7] = 0;
  shared.rows[k & 3].name[0] = 0;
  memcpy(t->rows[0].name + 4, text, 5);
  if (rows < 1 || cols < 1 || rows > 99 || cols > 99) return 0;
  double *grid = malloc(sizeof *grid * rows * cols);
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < cols; j++) grid[i * rows + j] = 0;
  for (int i = 1; i <= rows; i++) {
    char line[rows];
    line[i] = 0;
  }
  struct { int length, items[]; } *list = malloc(sizeof *list + rows * sizeof(int));
  list->items[rows] = 0;
  int *cursor = small;
  while (cursor <= small + 10) *cursor++ = 0;
  return last(large, 99) + last(small, 10);
}
