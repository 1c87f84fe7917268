// Sizes and ranges across calls, both ways.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <stdlib.h>

int input(void);
static int small[10], large[100];

static void fits(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] = 0; // expect: safe
}
static void passes_on(int *a, int n) { fits(a + 1, n - 1); }
static void one_too_many(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] = 0; // expect: unsafe
}
static void between(int *p, int *end) {
  while (p < end) *p++ = 0; // expect: safe
}
static void also_unknown(int *a) { a[9] = 0; } // expect: no-size
static void escapes(int *a) { a[9] = 0; }      // expect: no-size
void exported(int *a) { a[9] = 0; }            // expect: no-size
void exported_misused(int *a) { a[10] = 0; }   // expect: unsafe
void (*hook)(int *) = escapes;

void sizes(int n, int *unknown) {
  fits(small, 10), fits(large, 100), passes_on(small, 10), passes_on(large, 100);
  if (n > 0) fits(malloc(n * sizeof(int)), n);
  one_too_many(large, 100), one_too_many(small, 11);
  between(small, small + 10), between(large + 50, large + 100);
  also_unknown(small), also_unknown(unknown);
  escapes(small), exported(small), exported_misused(small);
}

static void deep0(int *a, int i) {
  a[i] = 0;     // expect: safe
  a[i + 7] = 0; // expect: unsafe
}
#define DEEP(n, m) static void deep##n(int *a, int i) { deep##m(a, i - 1); }
DEEP(1, 0) DEEP(2, 1) DEEP(3, 2) DEEP(4, 3) DEEP(5, 4) DEEP(6, 5)
void from_far(void) { deep6(small, 9); }

static void set(int i) { small[i] = 0; }          // expect: safe
static void set_past(int i) { small[i] = 0; }     // expect: unsafe
static void set_anything(int i) { small[i] = 0; } // expect: may-overrun
static void never(int i) {
  if (i > 9) small[i] = 0; // expect: unreachable
}

void indices(int n) {
  for (int i = 0; i < 10; i++) set(i), never(i);
  for (int i = 0; i <= 10; i++) set_past(i);
  set_anything(0), set_anything(n);
}

// The flag may be what protects the smaller array.
static void if_wide(int *a, const int *wide) {
  if (*wide) a[50] = 0; // expect: may-overrun
}
void flags(const int *no, const int *yes) { if_wide(small, no), if_wide(large, yes); }

static void only_if_wide(int *a, const int *wide, int n) {
  if (*wide) a[50] = 0;                     // expect: may-overrun
  for (int i = 0; i < *wide; i++) a[50 + i] = 0; // expect: may-overrun
  if (n) a[50] = 0;                         // expect: unsafe
}
void one_caller(const int *no, int n) { only_if_wide(small, no, n); }

static int is_index(int i) { return i >= 0 && i < 10; }
static int *allocate(int n) {
  int *a = malloc(n * sizeof *a);
  if (!a) abort();
  return a;
}
static int *at(int *a, int i) { return a + i; }
static void get(int *out) { *out = input() & 7; }
static unsigned hash(const char *text, unsigned h) { return *text ? hash(text + 1, h * 31 + *text) % 10 : h % 10; }
__attribute__((weak)) int replaceable(void) { return 0; }

void results(int n, const char *text) {
  if (is_index(n)) small[n] = 0;     // expect: safe
  if (is_index(n)) small[n + 1] = 0; // expect: may-overrun
  allocate(4)[3] = 0;                // expect: safe
  allocate(4)[4] = 0;                // expect: unsafe
  *at(small, 9) = 0;                 // expect: safe
  *at(small, 10) = 0;                // expect: unsafe
  small[hash(text, 0)] = 0;          // expect: safe
  small[hash(text, 0) + 1] = 0;      // expect: may-overrun
  small[replaceable()] = 0;          // expect: may-overrun
  int got;
  get(&got);
  small[got] = 0; // expect: safe
}

static int search(const int *a, int low, int high, int key) {
  if (low >= high) return -1;
  int middle = low + (high - low) / 2;
  if (a[middle] == key) return middle; // expect: safe
  return key < 0 ? search(a, low, middle, key) : search(a, middle + 1, high, key);
}
static int runs_on(const int *a, int i) {
  return a[i] ? runs_on(a, i + 1) : i; // expect: may-overrun
}
static int odd(int i);
static int even(int i) { return i < 100 ? large[i] + odd(i + 1) : 0; } // expect: safe
static int odd(int i) { return large[i] + even(i + 1); }               // expect: may-overrun

int recursion(int key) { return search(large, 0, 100, key) + runs_on(small, 0) + even(key & 1); }

struct stack { int top, items[8]; };
static void push(struct stack *s) {
  if (s->top < 8) s->items[s->top++] = 0; // expect: safe
}
static int pop(struct stack *s) { return s->top > 0 ? s->items[--s->top] : 0; } // expect: safe

void keeps_a_stack(void) {
  struct stack s = {0};
  while (input())
    if (input()) push(&s);
    else pop(&s);
}

struct vector { int *items, length; };
struct pair { int first, second; };

static void clear(struct vector *v) {
  for (int i = 0; i < v->length; i++) v->items[i] = 0; // expect: safe
}
static int second(struct pair *p) { return p->second; } // expect: unsafe
static int by_value(struct vector v, int i) { return v.items[i]; } // expect: safe

int structs(void) {
  struct vector v = {small, 10};
  struct pair pairs[2] = {0};
  int first = by_value(v, 9);
  clear(&v);
  return first + second(pairs) + second(pairs + 2);
}

int fetch(void);

static _Bool fetch_index(int *index) {
  int value = fetch();
  *index = value;
  if (value < 0 || value > 9) return 0;
  return 1;
}

void status_codes(void) {
  int digits[10], index;
  if (fetch_index(&index)) digits[index] = 0; // expect: safe
  else digits[index] = 0;                     // expect: not-safe
}
