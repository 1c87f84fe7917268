// A nest with more pairs than its budget has questions: those that are left are listed, with `*`.
// RUN: %octalias check --nests %s | FileCheck %s
// RUN: %octalias check --nests --format json %s | tr -d ' \n' | FileCheck %s --check-prefix=JSON

// CHECK: more, which `--format json` lists
// CHECK: the budget is spent
// JSON: "directions":["*"]{{.*}}"budget_spent":true
#define ONE(k) p[i + k] = p[i + k + 1];
#define EIGHT(k) ONE(k) ONE(k + 1) ONE(k + 2) ONE(k + 3) ONE(k + 4) ONE(k + 5) ONE(k + 6) ONE(k + 7)
void many(int *p, int n) {
  for (int i = 0; i < n; i++) {
    EIGHT(0) EIGHT(8) EIGHT(16) EIGHT(24)
  }
}
