// C++: new[], references, members, templates and exceptions.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
int input();

void allocates(int n) {
  if (n < 1) return;
  int *a = new int[n];
  for (int i = 0; i < n; i++) a[i] = 0;  // expect: safe
  for (int i = 0; i <= n; i++) a[i] = 0; // expect: unsafe
  delete[] a;
}

struct Counted {
  int value;
  ~Counted();
};

void with_a_cookie() {
  Counted *all = new Counted[4];
  all[3].value = 0; // expect: safe
  all[4].value = 0; // expect: unsafe
}

int references(int &one, int (&four)[4], unsigned i) {
  int sum = one + four[i % 4]; // expect: safe
  for (int x : four) sum += x; // expect: safe
  return sum + (&one)[1];      // expect: no-size
}

template <int N> struct Stack {
  int items[N];
  unsigned top = 0;
  void push(int x) {
    if (top < N) items[top++] = x; // expect: safe
  }
  int &operator[](int i) { return items[i]; }
};

int members() {
  Counted has_a_destructor;
  Stack<4> stack;
  stack.push(input());
  int sum = stack[3];    // expect: safe
  return sum + stack[4]; // expect: unsafe
}

static int a[4];

static void moves_then_throws(int &i) {
  i = 4;
  input();
  i = 0;
}

void exceptions() {
  int i = 0;
  try {
    moves_then_throws(i);
  } catch (...) {
    a[i] = 0; // expect: may-overrun
  }
}
