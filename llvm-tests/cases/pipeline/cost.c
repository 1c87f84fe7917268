// The pass shows in the compiler's own timers, and `stats` says what it did. A function with no question is skipped.
// RUN: OCTALIAS_OPTIONS=stats %clang -O2 -c %s -o t.o -ftime-trace=t.json -ftime-trace-granularity=0 2>&1 | FileCheck %s
// RUN: grep -q '"name":"octalias"' t.json && grep -q '"name":"octalias: checks"' t.json
// RUN: %clang -O2 -mllvm -opt-bisect-limit=0 -c %s -o t.o 2>&1 | grep 'NOT running pass .* octalias on search'
// RUN: %plain-clang -O1 -S -emit-llvm %s -o - | %opt -passes=octalias -time-passes -disable-output 2>&1 | grep ' octalias$'

// CHECK: octalias: statistics for {{.*}}cost.c
// CHECK: functions: 2 seen, 1 analysed
// CHECK: questions: 1 asked, 1 proved
// CHECK: changes: 1

int plain(int x) { return x + 1; }

unsigned search(const int *keys, unsigned n, int want) {
  unsigned low = 0, high = n;
  while (low < high) {
    unsigned middle = low + (high - low) / 2;
    if (middle >= n) __builtin_trap();
    if (keys[middle] < want) low = middle + 1; else high = middle;
  }
  return low;
}
