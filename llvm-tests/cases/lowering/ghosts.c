// What a load finds after an unknown write is one value until the next, even if no load comes first.
// RUN: %plain-clang -O1 -Xclang -disable-llvm-passes -S -emit-llvm %s -o - | %opt -passes='function(sroa),octalias' -S \
// RUN:   | FileCheck %s --implicit-check-not='call void @fail'

void fail(void) __attribute__((noreturn));
void unknown(void);

// CHECK-LABEL: @fixed_in_the_loop(
void fixed_in_the_loop(const unsigned *limit, const char *reads, int n, int first) {
  if (first) unknown();
  unsigned position = 0;
  for (int k = 0; k < n; k++)
    if (reads[k]) {
      if (position > *limit) fail();
      if (position < *limit) position++;
    }
}

// CHECK-LABEL: @written_in_the_loop(
// CHECK: call void @fail
void written_in_the_loop(const unsigned *limit, const char *reads, int n) {
  unsigned position = 0;
  for (int k = 0; k < n; k++)
    if (reads[k]) {
      if (position > *limit) fail();
      if (position < *limit) position++;
    } else {
      unknown();
    }
}
