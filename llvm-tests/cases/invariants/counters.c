// RUN: %plain-clang -O1 -g -fno-discard-value-names -Xclang -disable-llvm-passes -S -emit-llvm %s -o - \
// RUN:   | %opt -passes='sroa,print<octalias>' -disable-output 2>&1 | %snapshot

void opposite(char *a) {
  for (int i = 0, j = 99; i < j; i++, j--) a[i] = a[j];
}

void strided(char *a) {
  for (int i = 3; i < 1000; i += 4) a[i] = 0;
}

int trailing(char *a, int n) {
  int kept = 0;
  for (int seen = 0; seen < n; seen++)
    if (a[seen]) a[kept++] = a[seen];
  return kept;
}
