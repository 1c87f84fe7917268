// The checks of `-fsanitize=array-bounds` and of libstdc++'s assertions.
// RUN: %clang -O2 -fsanitize=array-bounds -fsanitize-trap=array-bounds -D_GLIBCXX_ASSERTIONS -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not='call void @llvm.ubsantrap' --implicit-check-not='call {{.*}}assert_fail'
#include <vector>

int table[100];

extern "C" {

// CHECK-LABEL: @search(
int search(int want) {
  int low = 0, high = 100;
  while (low < high) {
    int middle = (low + high) / 2;
    if (table[middle] < want) low = middle + 1; else high = middle;
  }
  return low;
}

// The access behind the check is `inbounds`, which is no evidence for the check.
// CHECK-LABEL: @one_too_many(
// CHECK: call void @llvm.ubsantrap
int one_too_many(int n) {
  int total = 0;
  for (int i = 0; i <= n && i <= 100; i++) total += table[i];
  return total;
}

// CHECK-LABEL: @keep_odd(
std::size_t keep_odd(std::vector<unsigned> &v) {
  std::size_t kept = 0;
  for (std::size_t seen = 0; seen < v.size(); seen++)
    if (v[seen] & 1) v[kept++] = 1;
  return kept;
}

// CHECK-LABEL: @keep_odd_late(
// CHECK: call {{.*}}assert_fail
std::size_t keep_odd_late(std::vector<unsigned> &v) {
  std::size_t kept = 0;
  for (std::size_t seen = 0; seen < v.size(); seen++)
    if (v[seen] & 1) v[++kept] = 1;
  return kept;
}
}
