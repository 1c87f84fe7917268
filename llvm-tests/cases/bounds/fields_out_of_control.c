// Each way in which a field can be written behind the back of the stores that name it.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static char a[16];
void fill(void *), keep(int *);
void *elsewhere(void);

// A handle whose `at` is 0 to 15 as far as its own functions go.
#define HANDLE(name)                                                       \
  struct name { int before, at, after; };                                  \
  struct name *name##_new(void) { return calloc(1, sizeof(struct name)); } \
  void name##_set(struct name *h, int at) { h->at = at & 15; }             \
  void name##_use(struct name *h) { a[h->at] = 0; }

HANDLE(plain) // expect: safe
void plain_clear(struct plain *h) { memset(h, 0, sizeof *h); }
void plain_copy(struct plain *to, const struct plain *from) { *to = *from; }
void plain_save(struct plain *h) { write(1, h, sizeof *h), keep(&h->after), read(0, &h->before, sizeof(int)); }
void plain_tell(struct plain *h, void (*listener)(struct plain *)) { listener(h); }
void plain_by_void(void *h) { ((struct plain *)h)->at = 1; }
void plain_free(struct plain *h) { free(h); }

HANDLE(filled) // expect: may-overrun
void fill_ones(struct filled *h) { memset(h, 1, sizeof *h); }

HANDLE(loaded) // expect: may-overrun
void load(struct loaded *h) { read(0, h, sizeof *h); }

HANDLE(copied) // expect: may-overrun
void copy(struct copied *h, const char *bytes) { memcpy(h, bytes, sizeof *h); }

HANDLE(overlapped) // expect: may-overrun
void overlap(struct overlapped *h) { read(0, &h->before, 8); }

HANDLE(stepped) // expect: may-overrun
void step(struct stepped *h) { (&h->before)[1] = 16; }

HANDLE(bytewise) // expect: may-overrun
static void poke(char *bytes, int i) { bytes[i] = 16; }
void poke_all(struct bytewise *h) { poke((char *)h, 4); }

HANDLE(cast) // expect: may-overrun
struct twin { int first, second; };
static void set_twin(struct twin *t) { t->second = 16; }
void recast(struct cast *h) { set_twin((struct twin *)h); }

HANDLE(kept_cast) // expect: may-overrun
struct pair { int first, second; };
static void *kept;
void keep_handle(struct kept_cast *h) { h->before = 0, kept = h; }
void cast_kept(void) { ((struct pair *)kept)->second = 16; }

HANDLE(united) // expect: may-overrun
union view { struct united handle; int words[3]; };
void through_union(union view *v) { v->words[1] = 16; }

HANDLE(lent) // expect: may-overrun
void lend(struct lent *h) { scanf("%d", &h->at); }

HANDLE(returned) // expect: may-overrun
int *address_of_at(struct returned *h) { return &h->at; }

HANDLE(pointed) // expect: may-overrun
static int *pointer;
void point(struct pointed *h) { pointer = &h->at; }
void set_pointed(void) { *pointer = 16; }

HANDLE(called_back) // expect: may-overrun
static void scribble(void *h) { memset(h, 1, 12); }
static void (*callback)(void *) = scribble;
void call_back(struct called_back *h) { callback(h); }

HANDLE(untyped) // expect: may-overrun
void hand_over(struct untyped *h) { fill(h); }

HANDLE(sized) // expect: may-overrun
void ask(struct sized *h, void (*reader)(void *, size_t)) { reader(h, sizeof *h); }

HANDLE(numbered) // expect: may-overrun
void by_number(struct numbered *h) { *(int *)((uintptr_t)h + 4) = 16; }

HANDLE(variadic) // expect: may-overrun
static void set_all(int count, ...) {
  va_list list;
  va_start(list, count);
  *va_arg(list, int *) = 16;
  va_end(list);
}
void pass(struct variadic *h) { set_all(1, &h->at); }

HANDLE(atomic) // expect: may-overrun
void add(struct atomic *h) { __atomic_fetch_add(&h->at, 1, __ATOMIC_RELAXED); }

HANDLE(overlaid) // expect: may-overrun
void overlay(char *packet) { overlaid_use((struct overlaid *)packet); }

HANDLE(mapped) // expect: may-overrun
void map(void) { mapped_use(elsewhere()); }

HANDLE(nested) // expect: may-overrun
struct outer { int kind; struct nested inner; };
void load_outer(struct outer *o) { o->kind = 0, fread(o, sizeof *o, 1, stdin); }

HANDLE(unnamed) // expect: may-overrun
struct wrapper { struct unnamed inner; long kind; };
void load_wrapper(struct wrapper *w) { fread(w, sizeof *w, 1, stdin); }

HANDLE(defined_elsewhere) // expect: may-overrun
extern struct defined_elsewhere theirs;
void use_theirs(void) { defined_elsewhere_use(&theirs); }

// The file never makes one, so its callers do.
struct given { int at, other; };
void given_use(struct given *g) { a[g->at] = 0; } // expect: may-overrun

// A struct from a header is anybody's.
struct tm *tm_new(void) { return calloc(1, sizeof(struct tm)); }
void tm_use(struct tm *t) { a[t->tm_mon] = 0; } // expect: may-overrun

// A pointer that is copied as bytes still points to its array.
void smuggled(unsigned i) {
  int table[4] = {0}, *address = table, *copy;
  for (size_t k = 0; k < sizeof copy; k++) ((char *)&copy)[k] = ((char *)&address)[k];
  copy[1] = 16;
  a[table[i % 4]] = 0; // expect: may-overrun
}

// Bytes become a handle by the type of the place that they are stored in, or of the parameter that they are passed as.
HANDLE(stored) // expect: may-overrun
void store(size_t n, struct stored **out) {
  void *bytes = malloc(n);
  read(0, bytes, n), *out = bytes;
}

HANDLE(viewed) // expect: may-overrun
void view(char *bytes, struct viewed **out) { *out = (struct viewed *)bytes; }

HANDLE(queued) // expect: may-overrun
void enqueue(struct queued *);
void receive(const char *packet, size_t n) { enqueue(memcpy(malloc(n), packet, n)); }

// The address of a global is also that of the array that it starts with.
static struct { char name[4]; int at; } walked, indexed;
void set_globals(int at) { walked.at = indexed.at = at & 15; }
void load_globals(void) {
  char *bytes = (char *)&walked;
  for (size_t i = 0; i < sizeof walked; i++) bytes[i] = getchar();
  for (size_t i = 0; i < sizeof indexed.name; i++) indexed.name[i] = getchar();
}
void use_globals(void) {
  a[walked.at] = 0;  // expect: may-overrun
  a[indexed.at] = 0; // expect: safe
}

// An allocator in a hook may write through its arguments.
static int allocations[2];
static void *counting(void *counter, size_t n) { return *(int *)counter = 16, malloc(n); }
static void *(*counting_hook)(void *, size_t) = counting;
void count(unsigned i) {
  free(counting_hook(allocations, 1));
  a[allocations[i % 2]] = 0; // expect: may-overrun
}

// A hook gets a function that is no allocator, and not by a plain assignment.
static int scratch[4];
static void *pool(size_t n) { return scratch; }
static void *(*pool_hook)(size_t) = malloc;
static void set_hook(void *(*function)(size_t)) { pool_hook = function; }
void from_pool(unsigned i) {
  scratch[i % 4] = 1;
  set_hook(pool);
  ((int *)pool_hook(16))[1] = 16;
  a[scratch[i % 4]] = 0; // expect: may-overrun
}
