// A call changes a local object only where its summary says, unless it lets the object escape. The callees are
// recursive or long, so that none is inlined.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s

struct pair { int first, second; };
int table[4], *kept;
void unknown(void);

#define TEN(x) x x x x x x x x x x
#define LONG TEN(TEN(unknown();))

static void sets_first(struct pair *p, int v) { LONG p->first = v; }
static void sets_second(struct pair *p, int v) { LONG p->second = v; }
static void passes_on(struct pair *p, int v) { LONG sets_second(p, v); }
static void keeps(struct pair *p) { kept = &p->first; LONG }
static int only_reads(const int *p, int n) { return n > 0 ? only_reads(p, n - 1) + *p : 0; }
static void walks(int *p, int n) { if (n > 0) walks(p + 1, n - 1); else *p = 9; }

int other_field(int v) {
  struct pair p = {0, 3};
  sets_first(&p, v);
  return table[p.second]; // expect: safe
}

int the_field(int v) {
  struct pair p = {0, 3};
  passes_on(&p, v);
  return table[p.second]; // expect: may-overrun
}

int escaped(void) {
  struct pair p = {0, 3};
  keeps(&p);
  return table[p.second]; // expect: may-overrun
}

int read_only(int n) {
  int index = 2;
  only_reads(&index, n);
  return table[index]; // expect: safe
}

int further_on(int n) {
  int indices[2] = {0, 0};
  walks(indices, n & 1);
  return table[indices[1]]; // expect: may-overrun
}

struct row { int cells[2], after; };
static void sets_last(int *end, int v) { LONG end[-1] = v; }
static void sets_container(int *second) { LONG ((struct pair *)((unsigned long)second - sizeof(int)))->first = 9; }

int through_an_end(int n) {
  struct row r;
  r.cells[1] = 0;
  sets_last(r.cells + n, 9);
  return table[r.cells[1]]; // expect: may-overrun
}

int through_an_integer(void) {
  struct pair p = {0, 3};
  sets_container(&p.second);
  return table[p.first]; // expect: may-overrun
}
