// Bounds that no test names: widening passes them, and narrowing cannot come back.
// RUN: %plain-clang -O1 -g -fsanitize=array-bounds -fsanitize-trap=array-bounds -Xclang -disable-llvm-passes \
// RUN:   -S -emit-llvm %s -o %t.ll
// RUN: for before in sroa 'sroa,simplifycfg,instcombine<no-verify-fixpoint>,early-cse'; do \
// RUN:   %opt -passes="$before,octalias" -pass-remarks{,-missed}=octalias -disable-output %t.ll 2>&1 | FileCheck %s && \
// RUN:   %opt -passes="$before,octalias<no-acceleration>" -pass-remarks{,-missed}=octalias -disable-output %t.ll 2>&1 \
// RUN:     | FileCheck %s --check-prefix=OFF --implicit-check-not=removed || exit; \
// RUN: done
// OFF: check stays

int coin(void);
int sums[69], fewer[68], products[1613];

// x is at most 56 and y at most 12. The bound on their sum is not inductive, so it needs both.
void bounces(int n) {
  for (int t = 0, x = 1, y = 0; t < n; t++) {
    // CHECK: :[[@LINE+1]]:{{.*}} removed a check
    sums[x + y] = t;
    if (coin()) x += x >= 50 ? -3 : 7;
    if (coin()) y += y >= 10 ? -4 : 3;
  }
}

void bounces_out(int n) {
  for (int t = 0, x = 1, y = 0; t < n; t++) {
    // CHECK: :[[@LINE+1]]:{{.*}} check stays
    fewer[x + y] = t;
    if (coin()) x += x >= 50 ? -3 : 7;
    if (coin()) y += y >= 10 ? -4 : 3;
  }
}

void multiplies(int n) {
  for (int t = 0, x = 2, y = 0; t < n; t++) {
    // CHECK: :[[@LINE+1]]:{{.*}} removed a check
    products[x + y] = t;
    if (x <= 40) x = coin() ? x * x : x + 1;
    if (coin()) y += y >= 10 ? -4 : 3;
  }
}

void multiplies_out(int n) {
  for (int t = 0, x = 2, y = 0; t < n; t++) {
    // CHECK: :[[@LINE+1]]:{{.*}} check stays
    products[x + y] = t;
    if (x <= 41) x = coin() ? x * x : x + 1;
    if (coin()) y += y >= 10 ? -4 : 3;
  }
}
