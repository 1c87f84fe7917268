// Remarks reach clang's diagnostics and its optimisation records, whether a check traps or reports and goes on.
// RUN: for mode in trap recover; do \
// RUN:   %clang -O2 -g -fsanitize=array-bounds -fsanitize-$mode=array-bounds -Rpass{,-missed}=octalias \
// RUN:     -fno-caret-diagnostics -c %s 2>&1 | FileCheck %s || exit; \
// RUN: done
// RUN: %clang -O2 -fsanitize=array-bounds -fsanitize-trap=array-bounds -foptimization-record-file=%t.yaml -c %s
// RUN: FileCheck %s --check-prefix=RECORD < %t.yaml

// RECORD: Pass: octalias
// RECORD-NEXT: Name: CheckRemoved
// RECORD: Pass: octalias
// RECORD-NEXT: Name: CheckKept

int keys[1000];

int search(int want) {
  int low = 0, high = 1000;
  while (low < high) {
    int middle = (low + high) / 2;
    // CHECK: remarks.c:[[@LINE+1]]:{{.*}} removed a check that cannot fail
    if (keys[middle] < want) low = middle + 1; else high = middle;
  }
  return low;
}

// CHECK: remarks.c:[[@LINE+1]]:{{.*}} check stays: cannot show {{.*}}slot{{.*}} <= 999
int get(unsigned long slot) { return keys[slot]; }
