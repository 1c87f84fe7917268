// Under LTO a check goes before the link if its proof is local, and in a linker that loads the plugin if it needs inlining.
// RUN: for mode in thin full; do \
// RUN:   %clang -O2 -flto=$mode -c %s -o main.o && %clang -O2 -flto=$mode -c %s -DLIBRARY -o library.o \
// RUN:   && llvm-dis main.o -o - | FileCheck %s --check-prefix=BEFORE \
// RUN:   && %plain-clang -O2 -flto=$mode -fuse-ld=lld main.o library.o -o plain && llvm-nm plain | grep ' abort' \
// RUN:   && %plain-clang -O2 -flto=$mode -fuse-ld=lld -Wl,--load-pass-plugin=%plugin main.o library.o -o linked \
// RUN:   && llvm-nm linked | not grep ' abort' && ./linked || exit; \
// RUN: done

// BEFORE-NOT: call void @llvm.trap
// BEFORE: call void @abort
// BEFORE-NOT: call void @llvm.trap

unsigned between(unsigned low, unsigned high);

#ifdef LIBRARY
unsigned between(unsigned low, unsigned high) { return low + (high - low) / 2; }
#else
volatile unsigned size = 100, want = 42;

int main(void) {
  unsigned n = size, low = 0, high = n;
  while (low < high) {
    if (low >= n) __builtin_trap();
    if (want & 1) low++; else high--;
  }
  for (low = 0, high = n; low < high;) {
    unsigned middle = between(low, high);
    if (middle >= n) __builtin_abort();
    if (middle < want) low = middle + 1; else high = middle;
  }
  return low != 42;
}
#endif
