// `p->field` is assumed to be in a whole struct only until the file shows where a smaller pointer comes from.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct pair { int left, right; };
void opaque(void *);
static struct pair pairs[4];

// Cursors in globals, fields, tables and behind other pointers.
static struct pair *stepped = pairs, *fixed = &pairs[3], *past = pairs + 4;
void steps(void) { stepped += 2; }
int reads_stepped(void) { return stepped->left; } // expect: no-size
void resets(void) { fixed = pairs; }
int reads_fixed(void) { return fixed->right; } // expect: safe
int reads_past(void) { return past->left; }    // expect: no-size

struct queue { struct pair *head, *tail, *chosen, *checked, own; struct queue *next; };
void pops(struct queue *q) { q->head--; }
void picks(struct queue *q, int i) { q->chosen = &pairs[i]; }
void picks_checked(struct queue *q, unsigned i) { if (i < 4) q->checked = &pairs[i]; }
void links(struct queue *q, struct queue *next) { q->next = next, q->tail = &next->own; }
int fields(struct queue *q) {
  int sum = q->head->left;   // expect: no-size
  sum += q->chosen->left;    // expect: no-size
  sum += q->checked->right;  // expect: safe
  sum += q->tail->right;     // expect: safe
  return q->next->own.right; // expect: safe
}

struct two { struct pair *first, *second; } both;
static void advance(struct pair **cursor) { ++*cursor; }
void advances(void) { advance(&both.first); }
int through_pointer(struct two *t) {
  int sum = t->first->left;     // expect: no-size
  return sum + t->second->left; // expect: safe
}

struct index { int count; struct pair **entries, **others; };
void inserts(struct index *x, struct pair *all, int i) { x->entries[0] = all + i, x->others[0] = all; }
int looks_up(struct index *x) {
  struct pair *entry = *x->entries, *other = *x->others;
  int sum = entry->left;    // expect: no-size
  return sum + other->left; // expect: safe
}

// Arguments and results.
int any_element(struct pair *p) { return p->right; }     // expect: no-size
int proved_element(struct pair *p) { return p->right; }  // expect: safe
int walked_element(struct pair *p) { return p->right; }  // expect: safe
int one_too_far(struct pair *p) { return p->right; }     // expect: not-safe
static int passed_on(struct pair *p) { return p->left; } // expect: no-size
int passes_on(struct pair *p) { return passed_on(p); }
void calls(struct pair *v, int n) {
  any_element(v + n), passes_on(&v[n]);
  for (int i = 0; i < 4; i++) proved_element(&pairs[i]);
  for (struct pair *p = pairs; p < pairs + 4; p++) walked_element(p);
  for (int i = 0; i <= 4; i++) one_too_far(&pairs[i]);
}

struct pair *recursive(struct pair *v, int n) { return n > 9 ? recursive(v, n / 2) : v + n; }
int result(struct pair *v) { return recursive(v, 50)->left; } // expect: no-size

static long visitor(struct pair *p) { return p->left; } // expect: no-size
long (*visit)(struct pair *) = visitor;
long visits(struct pair *v, int n) { return visit(v + n); }

// Structs over bytes.
struct stream { unsigned char *bytes; void *context; };
char *next_packet(void);
int overlays(const uint8_t *bytes, struct stream *s, uintptr_t base) {
  int sum = ((const struct pair *)bytes)->right;   // expect: no-size
  sum += ((struct pair *)s->bytes)->right;         // expect: no-size
  sum += ((struct pair *)next_packet())->right;    // expect: no-size
  sum += ((struct pair *)(base + 8))->right;       // expect: no-size
  sum += ((struct pair *)0x4000)->right;           // expect: no-size
  return sum + ((struct pair *)s->context)->right; // expect: safe
}
int sized(const void *data, size_t size) { return ((const struct pair *)data)->right; } // expect: no-size
int tested(const void *data, int n) { return n < 4 ? 0 : ((struct pair *)data)->right; } // expect: no-size
int callback(void *context, int event) { return ((struct pair *)context)->right; }      // expect: safe
int one_line(char *text) { struct pair *p = (void *)text; return p->right; }            // expect: no-size
int mapped(int file, size_t size) {
  struct pair *any = mmap(0, size, PROT_READ, MAP_PRIVATE, file, 0);
  struct pair *page = mmap(0, 4096, PROT_READ, MAP_PRIVATE, file, 0);
  int sum = any->right;     // expect: no-size
  return sum + page->right; // expect: safe
}

// Allocations and variables that are too small.
struct owner { struct pair *half, *whole, *wrapped, *wrapped_half, *some, *longer, *in_member; char name[4]; int end; };
void *allocate(size_t size) {
  void *block = malloc(size);
  if (!block) abort();
  return block;
}
void creates(struct owner *o, size_t n) {
  o->half = malloc(4), o->whole = calloc(1, 8), o->some = malloc(n), o->longer = malloc(8 + n);
  o->wrapped = allocate(8), o->wrapped_half = allocate(4), o->in_member = (struct pair *)o->name;
}
void owned(struct owner *o) {
  o->half->left = 0;          // expect: safe
  o->half->right = 0;         // expect: no-size
  o->whole->right = 0;        // expect: safe
  o->some->left = 0;          // expect: no-size
  o->longer->right = 0;       // expect: safe
  o->wrapped->right = 0;      // expect: safe
  o->wrapped_half->right = 0; // expect: no-size
  o->in_member->right = 0;    // expect: no-size
}

static void *hook(void *state, int count, int size) { return malloc(count * size); }
struct hooked { void *(*allocate)(void *, int, int); struct pair *enough, *too_little; };
void hooks(struct hooked *h) {
  h->allocate = hook;
  h->enough = h->allocate(0, 2, 4), h->too_little = h->allocate(0, 1, 4);
}
void allocated_by_hook(struct hooked *h) {
  h->enough->right = 0;     // expect: safe
  h->too_little->right = 0; // expect: no-size
}

struct arena { char *free, *end; struct pair *pooled, *pooled_half, *bumped, *aligned, *_Atomic shared; };
void *from_pool(struct arena *a, size_t size) {
  if (a->free + size > a->end) a->free = malloc(4096), a->end = a->free + 4096;
  return (a->free += size) - size;
}
void *bump(struct arena *a, size_t size) { return (a->free += size) - size; }
void fills(struct arena *a) {
  a->pooled = from_pool(a, 8), a->pooled_half = from_pool(a, 4), a->bumped = bump(a, 8), a->shared++;
  posix_memalign((void **)&a->aligned, 8, 4);
}
void pooled(struct arena *a) {
  a->pooled->right = 0;      // expect: safe
  a->pooled_half->right = 0; // expect: no-size
  a->bumped->right = 0;      // expect: no-size
  a->aligned->left = 0;      // expect: safe
  a->aligned->right = 0;     // expect: no-size
  a->shared->left = 0;       // expect: no-size
}

static int one;
struct { int tag; long more[2]; struct pair *to; } table[] = {{0, {}, (struct pair *)&one}, {1, {}, pairs}};
int from_table(int i) {
  struct pair *p = table[i & 1].to;
  return p->right; // expect: no-size
}
