// Member arrays and rows have bounds of their own, and trailing arrays are flexible.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct record { int first[8], second[8], tail; };
static struct record global, several[3];

void members(struct record *p, unsigned i) {
  p->first[i % 8] = 0;              // expect: safe
  p->first[i % 9] = 0;              // expect: may-overrun
  p->first[8] = 0;                  // expect: unsafe
  p->second[-1] = 0;                // expect: unsafe
  p->tail = 0;                      // expect: safe
  p[1].tail = 0;                    // expect: no-size
  p[i].first[0] = 0;                // expect: no-size
  p[i].first[8] = 0;                // expect: unsafe
  global.first[8] = 0;              // expect: unsafe
  global.second[8] = 0;             // expect: unsafe
  several[i % 3].second[i % 8] = 0; // expect: safe
  several[i % 4].second[i % 8] = 0; // expect: may-overrun
}

void decayed(struct record *p, int which) {
  int *a = p->first, *b = global.second, *c = global.first, *either = which ? p->first : p->second;
  a[7] = b[7] = c[7] = either[7] = 0; // expect: safe
  a[8] = 0;                           // expect: unsafe
  b[8] = 0;                           // expect: unsafe
  c[8] = 0;                           // expect: may-overrun
  either[8] = 0;                      // expect: unsafe
  for (int *q = p->second; q < p->second + 8; q++)
    *q = 0; // expect: safe
  for (int *q = p->second; q <= p->second + 8; q++)
    *q = 0;                              // expect: unsafe
  memset(p->first, 0, sizeof p->first);  // expect: safe
  memset(p->first, 0, sizeof *p);        // expect: unsafe
  memset(&global, 0, sizeof global);     // expect: safe
  memset(global.first, 0, 40);           // expect: may-overrun
  memset(&several[1], 0, sizeof global); // expect: safe
}

static void whole(struct record *p) {
  p->second[7] = p->tail;  // expect: safe
  memset(p, 0, sizeof *p); // expect: safe
}

void passes_whole(void) { whole(&global), whole(several + 2); }

static int matrix[4][5];

void rows(unsigned i, unsigned j, int (*unknown)[5]) {
  matrix[i % 4][j % 5] = 0; // expect: safe
  matrix[i % 2][j % 6] = 0; // expect: may-overrun
  matrix[i % 5][0] = 0;     // expect: may-overrun
  matrix[0][5] = 0;         // expect: unsafe
  matrix[1][5] = 0;         // expect: unsafe
  unknown[i][j % 5] = 0;    // expect: no-size
  unknown[i][5] = 0;        // expect: unsafe
  int local[4][5], *flat = &local[0][0];
  memset(local[0], 0, sizeof local); // expect: safe
  memset(local[0], 0, 24);           // expect: may-overrun
  memset(local[1], 0, sizeof local); // expect: unsafe
  for (int k = 0; k < 20; k++) {
    flat[k] = 0;           // expect: may-overrun
    ((int *)&local)[k] = 0; // expect: safe
  }
}

struct flexible { int n; char data[]; };
struct hack { int n; char data[1]; };
struct padded { int n; char data[1]; } __attribute__((aligned(16)));
struct nested { struct { int n, data[4]; } inner; int after[4]; };

void trailing(struct hack *unknown, struct nested *nested) {
  struct flexible *f = malloc(sizeof *f + 10);
  struct hack *h = malloc(offsetof(struct hack, data) + 10);
  struct padded *p = malloc(64);
  f->data[9] = h->data[9] = p->data[40] = 0; // expect: safe
  f->data[10] = 0;                           // expect: unsafe
  h->data[10] = 0;                           // expect: unsafe
  unknown->data[9] = 0;                      // expect: no-size
  nested->inner.data[4] = 0;                 // expect: unsafe
  f->data[-1] = 0;                           // expect: may-overrun
  ((struct flexible *)(f->data - 4))->n = 0; // expect: safe
  f->n = 10;
  for (int i = 0; i < f->n; i++)
    f->data[i] = 0; // expect: safe
  struct hack local;
  local.data[1] = 0; // expect: unsafe
  struct record *too_small = malloc(8);
  too_small->tail = 0; // expect: unsafe
}

union word { char bytes[4]; long whole; };

int unions(union word *p, unsigned i) {
  union word u = {.whole = 1};
  int sum = u.bytes[i % 4]; // expect: safe
  sum += u.bytes[4];        // expect: unsafe
  return sum + p->bytes[5]; // expect: may-overrun
}

struct node { int key; char name[4]; struct link { struct link *next; } link; };
#define CONTAINER(pointer, member) ((struct node *)((char *)(pointer) - offsetof(struct node, member)))

int containers(struct link *unknown) {
  struct node n = {0};
  int sum = CONTAINER(&n.link, link)->key;    // expect: safe
  sum += CONTAINER(&n.name[0], name)->key;    // expect: may-overrun
  sum += CONTAINER(unknown, link)->key;       // expect: no-size
  for (; unknown; unknown = unknown->next) {} // expect: safe
  return sum;
}
