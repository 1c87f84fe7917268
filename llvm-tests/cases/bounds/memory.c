// Indices and pointers that are kept in memory.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int input(void);
void keep(void *);
static int a[8];

struct queue { int data[8]; unsigned length; int other; };

void through_a_parameter(struct queue *q, struct queue *r, int *p) {
  if (q->length < 8) q->data[q->length++] = 0; // expect: safe
  for (q->length = 0; q->length < 8; q->length++)
    q->data[q->length] = q->other++; // expect: safe
  if (q->length < 8)
    a[9] = 0; // expect: unreachable
  q->length = 0, r->length = 8;
  a[q->length] = 0; // expect: may-overrun
  q->length = 0, *p = 8;
  a[q->length] = 0; // expect: may-overrun
  q->length = 0, input();
  a[q->length] = 0; // expect: may-overrun
}

void loaded_twice(unsigned char *indices, int i, int j) {
  unsigned char local[4];
  keep(local);
  if (local[i & 3] < 8) a[local[i & 3]] = 0; // expect: safe
  if (local[i & 3] < 8) {
    local[j & 3] = 8;
    a[local[i & 3]] = 0; // expect: may-overrun
  }
}

void local_structs(int *p, int which) {
  struct { int i, j; } private = {3, 8}, shared = {3, 8}, copy, merged = {3, 8}, spare = {3, 8};
  keep(&shared);
  copy = private;
  *p = input();
  a[private.i] = a[copy.i] = 0; // expect: safe
  a[copy.j] = 0;                // expect: unsafe
  a[shared.i] = 0;              // expect: may-overrun
  *(which ? &merged.i : &spare.i) = 8;
  a[merged.i] = 0; // expect: may-overrun
  memset(&private, 0, sizeof private);
  a[private.j] = 0; // expect: safe
  ((char *)&private.j)[1] = 1;
  a[private.j] = 0; // expect: may-overrun
  scanf("%d", &copy.i);
  a[copy.i] = 0; // expect: may-overrun
  union { int i; char bytes[4]; } u = {3};
  u.bytes[which & 3] = 1;
  a[u.i] = 0; // expect: may-overrun
}

void pointers_in_structs(int n) {
  struct { int *items, length; } vector;
  vector.length = n;
  vector.items = calloc(n, sizeof(int));
  for (int i = 0; i < vector.length; i++)
    vector.items[i] = input(); // expect: safe
  for (int i = 0; i <= vector.length; i++)
    vector.items[i] = 0; // expect: unsafe
}

static int wraps, rotates, overshoots, counts, addressed, never_written = 7;
static volatile int asynchronous;
int exported;

void advance(void) {
  if (++wraps == 8) wraps = 0;
  rotates = (rotates + 1) % 8;
  if (overshoots++ == 8) overshoots = 0;
  counts++;
  keep(&addressed);
}

void use(void) {
  a[wraps] = a[rotates] = a[never_written] = 0; // expect: safe
  a[counts % 8] = 0;                            // expect: safe
  a[overshoots] = 0;                            // expect: may-overrun
  a[counts] = 0;                                // expect: may-overrun
  a[addressed] = 0;                             // expect: may-overrun
  a[asynchronous] = 0;                          // expect: may-overrun
  a[exported] = 0;                              // expect: may-overrun
  if (overshoots < 8) {
    puts("the library does not call back");
    a[overshoots] = 0; // expect: safe
    input();
    a[overshoots] = 0; // expect: may-overrun
  }
}

static int chosen, other;
static int always(void) { return 1; }
void writes_one_of_two(void) { *(always() ? &chosen : &other) = 8; }
void reads_it(void) { a[chosen] = 0; } // expect: may-overrun

static int transient;

void calls_out_in_between(void) {
  transient = 8;
  input();
  transient = 0;
}

void may_be_called_then(void) { a[transient] = 0; } // expect: may-overrun

static struct queue lent;
static void put(struct queue *q, int x) {
  q->data[q->length] = x; // expect: safe
  q->length = (q->length + 1) & 7;
}
void lends(int x) { put(&lent, x); }

static int aliased;
static void overwrite(int *p) {
  aliased = 0, *p = 8;
  a[aliased] = 0; // expect: unsafe
}
void aliases(void) { overwrite(&aliased); }

static const struct { char slot, far; } entries[] = {{1, 1}, {7, 8}, {3, 2}};
static unsigned char unwritten[] = {0, 7, 3}, written[] = {0, 7, 3};
static const int grid[2][2] = {{0, 7}, {3, 1}};

void tables(unsigned i, unsigned j) {
  int local[] = {0, 7, 3}, changed[] = {0, 7, 3};
  written[j % 3] = changed[j % 3] = j;
  a[entries[i % 3].slot] = 0;  // expect: safe
  a[entries[i % 3].far] = 0;   // expect: may-overrun
  a[unwritten[i % 3]] = 0;     // expect: safe
  a[written[i % 3]] = 0;       // expect: may-overrun
  a[grid[i % 2][j % 2]] = 0;   // expect: safe
  a[local[i % 3]] = 0;         // expect: safe
  a[changed[i % 3]] = 0;       // expect: may-overrun
  input() ? grid[0][i] : 0;    // expect: may-overrun
}

void jumps_back(void) {
  static jmp_buf start;
  static int i;
  i = 0;
  if (setjmp(start)) {
    a[i] = 0; // expect: may-overrun
    return;
  }
  i = 8;
  longjmp(start, 1);
}
