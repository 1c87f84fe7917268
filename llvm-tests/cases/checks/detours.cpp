// `push_back` needs no path on which it grows after a test that there is room.
// RUN: %clang -O2 -S -emit-llvm %s -o - | FileCheck %s
#include <vector>

// CHECK-LABEL: define {{.*}}@if_room(
// CHECK-NOT: {{_Znwm|_M_realloc}}
extern "C" void if_room(std::vector<long> &v, long x) {
  if (v.size() < v.capacity()) v.push_back(x);
}

// CHECK-LABEL: define {{.*}}@if_another_has_room(
// CHECK: {{_Znwm|_M_realloc}}
extern "C" void if_another_has_room(std::vector<int> &v, std::vector<int> &other, int x) {
  if (v.size() < other.capacity()) v.push_back(x);
}
