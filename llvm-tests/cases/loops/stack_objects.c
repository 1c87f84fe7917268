// A variable of a loop's body is new in each iteration. What `alloca` gives lives on into the next.
// RUN: %octalias check --loops %s --format json | tr -d ' \n' | grep -o '"function":"[a-z_]*","verdict":"parallel"' \
// RUN:   | FileCheck %s --implicit-check-not=parallel
// RUN: OCTALIAS_OPTIONS=verify-report %clang -g %s -o %t && %t

// CHECK: "arrays","verdict":"parallel"
void arrays(int *out, int n) {
  for (int i = 0; i < n; i++) {
    int fixed[2], sized[n];
    fixed[1] = sized[0] = i;
    out[i] = fixed[1] + sized[0];
  }
}

void chain(int n) {
  int *last = 0;
  for (int i = 0; i < n; i++) {
    int *next = __builtin_alloca(sizeof *next);
    *next = last ? *last + 1 : 0;
    last = next;
  }
}

int main(void) {
  int out[4];
  arrays(out, 4);
  chain(4);
}
