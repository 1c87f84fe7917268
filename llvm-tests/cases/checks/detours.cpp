// `push_back` needs no path on which it grows after a test that there is room, or after `reserve`.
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

void use(short *);

// CHECK-LABEL: define {{.*}}@reserved(
// CHECK: @_Znwm(i64 noundef 200)
// CHECK-NOT: {{(call|invoke) .*(_Znwm|_M_realloc)}}
extern "C" void reserved(int mask) {
  std::vector<short> v;
  v.reserve(100);
  for (int i = 0; i < 100; i++)
    if (i & mask) v.push_back(i);
  use(v.data());
}

// CHECK-LABEL: define {{.*}}@one_short(
// CHECK: @_Znwm(i64 noundef 198)
// CHECK: {{(call|invoke) .*(_Znwm|_M_realloc)}}
extern "C" void one_short(int mask) {
  std::vector<char16_t> v;
  v.reserve(99);
  for (int i = 0; i < 100; i++)
    if (i & mask) v.push_back(i);
  use(reinterpret_cast<short *>(v.data()));
}
