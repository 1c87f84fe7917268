// Invariants of the fields of structs that the file controls, each beside the nearest struct that has none.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdlib.h>
#include <string.h>

int input(void);
static char a[16];

#define HANDLE(name) struct name *name##_new(void) { return calloc(1, sizeof(struct name)); }

// A field may leave its range until other code can look.
struct digest { unsigned fill, seen, early, told; char block[16]; int rounds; };
HANDLE(digest)
static void compress(struct digest *d) {
  for (int round = 0; round < d->rounds; round++)
    for (int i = 0; i < 16; i++) d->block[i] ^= d->block[15 - i] + round;
}
void digest_byte(struct digest *d, char c) {
  d->block[d->fill] = c; // expect: safe
  if (++d->fill == 16) compress(d), d->fill = 0;
  d->block[d->seen] = c; // expect: may-overrun
  if (++d->seen == 17) d->seen = 0;
  d->block[d->told] = c; // expect: may-overrun
  if (++d->told == 16) input(), d->told = 0;
}
void digest_early(struct digest *d, int stop) {
  d->block[d->early] = 0; // expect: may-overrun
  d->early++;
  if (stop) return;
  if (d->early == 16) d->early = 0;
}

// Two pointers may be to one struct, and a pointer in a loop is to a new one each time.
struct node { int peeked, left, reset; struct node *next; };
HANDLE(node)
void peek(struct node *p, struct node *q) {
  p->peeked = 16;
  a[q->peeked] = 0; // expect: may-overrun
  p->peeked = 0;
}
void walk(struct node *p) {
  for (;; p = p->next) {
    p->left = p->reset = 16;
    p->reset = 15;
    if (!p->next) break;
  }
  p->left = 0;
}
void use_node(struct node *p) {
  a[p->reset] = 0; // expect: safe
  a[p->left] = 0; // expect: may-overrun
}

// Values come through parameters, other fields and arrays.
struct options { int level, copy, any; unsigned char order[8], wide[8]; int end; };
HANDLE(options)
static void set_level(struct options *o, int level) { o->level = level; }
static void set_any(struct options *o, int any) { o->any = any; }
void configure(struct options *o, int n) {
  if (n >= 0 && n < 15) set_level(o, n), set_any(o, n);
  else set_level(o, 3), set_any(o, 16);
  for (int i = 0; i < 8; i++) o->order[i] = 2 * i + 1, o->wide[i] = 2 * i + 2;
}
void keep_level(struct options *o) { o->copy = o->level + 1; }
void use_options(struct options *o, unsigned i) {
  a[o->copy] = 0; // expect: safe
  a[o->copy + 1] = 0; // expect: may-overrun
  a[o->any] = 0; // expect: may-overrun
  a[o->order[i % 8]] = 0; // expect: safe
  a[o->wide[i % 8]] = 0; // expect: may-overrun
}

// Initialisers count, and so do whole copies and clearings.
struct shape { int sides, corners; };
static struct shape shapes[] = {{3, 3}, {15, 16}}, current;
void choose(unsigned i) { i < 2 ? (void)(current = shapes[i]) : (void)memset(&current, 0, sizeof current); }
void use_shape(void) {
  a[current.sides] = 0; // expect: safe
  a[current.corners] = 0; // expect: may-overrun
}

// A vector: `count <= capacity`, and `items` holds `capacity` elements.
struct vector { int *items; size_t count, capacity; };
HANDLE(vector)
void push(struct vector *v, int item) {
  if (v->count == v->capacity) {
    size_t capacity = v->capacity ? 2 * v->capacity : 4;
    int *items = realloc(v->items, capacity * sizeof *items);
    if (!items) return;
    v->items = items, v->capacity = capacity;
  }
  v->items[v->count++] = item; // expect: safe
}
int sum(struct vector *v) {
  int sum = 0;
  for (size_t i = 0; i < v->count; i++)
    sum += v->items[i]; // expect: safe
  return sum + v->items[v->count]; // expect: not-safe
}

// The same, but one function forgets the count, and the size of another allocation may wrap.
struct shrinking { int *items; size_t count, capacity; };
HANDLE(shrinking)
void shrink(struct shrinking *v, unsigned n) { v->items = realloc(v->items, n * sizeof(int)), v->capacity = n; }
void append(struct shrinking *v) {
  if (v->count < v->capacity) v->items[v->count++] = 0; // expect: safe
  if (v->count > 0) v->items[v->count - 1] = 0; // expect: not-safe
}
struct wrapping { int *items; size_t size; };
HANDLE(wrapping)
void reserve(struct wrapping *v, size_t n) { v->items = malloc(n * sizeof(int)), v->size = n; }
int get(struct wrapping *v, size_t i) { return i < v->size ? v->items[i] : 0; } // expect: not-safe

// A ring, in memory that starts with no value.
struct ring { char *bytes, *header; unsigned size, head, tail; };
struct ring *ring_new(unsigned size) {
  struct ring *r = malloc(sizeof *r);
  if (!r || !size) abort();
  r->bytes = malloc(size), r->header = malloc(8);
  r->size = size, r->head = r->tail = 0;
  return r;
}
void put(struct ring *r, char c) {
  r->bytes[r->head] = c; // expect: safe
  r->head = (r->head + 1) % r->size;
  r->bytes[r->tail] = c; // expect: not-safe
  if (r->tail++ == r->size) r->tail = 0;
  r->header[c & 7] = 0; // expect: safe
  r->header[c & 8] = 0; // expect: not-safe
}

// Nothing ever gives `at` a first value.
struct forgotten { unsigned at, other; };
struct forgotten *forgotten_new(void) { return malloc(sizeof(struct forgotten)); }
void step(struct forgotten *f) {
  a[f->at] = 0; // expect: may-overrun
  f->at = (f->at + 1) % 16;
}

// Allocated memory is read with the type of its last store. Characters may be part of anything.
void retyped(unsigned i) {
  unsigned *wide = calloc(8, 4), *mixed = calloc(8, 4);
  unsigned short *narrow = (unsigned short *)wide;
  for (int k = 0; k < 8; k++) wide[k] = input(), ((char *)mixed)[k] = input();
  for (int k = 0; k < 8; k++) narrow[k] = k;
  a[narrow[i % 8]] = 0; // expect: safe
  a[mixed[i % 8]] = 0; // expect: may-overrun
}

// A search replaces its -1 if the first candidate is sure to beat the start.
void cheapest(const unsigned short *costs, int n) {
  if (n < 2 || n > 16) return;
  int best = -1, least = 1 << 20, near = -1, nearest = 1000;
  for (int i = 0; i < n; i++)
    if (costs[i] < least) least = costs[i], best = i;
  for (int i = 0; i < n; i++)
    if (costs[i] < nearest) nearest = costs[i], near = i;
  a[best] = 0; // expect: safe
  a[near] = 0; // expect: may-overrun
}

// A pointer walks the rows of an image whose size is a product of three.
char *pixels(int w, int h, int channels) {
  if (w < 1 || h < 1 || w > 4096 || h > 4096 || channels < 3 || channels > 4) return 0;
  char *image = malloc(w * h * channels);
  for (int y = 0; y < h; y++)
    for (int x = 0; x < w; x++) {
      image[y * w * channels + x * channels + 2] = 1; // expect: safe
      image[y * w * channels + x * channels + 3] = 1; // expect: not-safe
    }
  return image;
}
