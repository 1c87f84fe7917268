// The bounds of a `std::vector` are fields, `push_back` has a side path that grows it, and `at` throws.
// RUN: %clang --driver-mode=g++ -O2 -g -fsave-optimization-record -foptimization-record-file=t.yaml %s -o %t
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: %plain-clang --driver-mode=g++ %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

#include <cstdio>
#include <stdexcept>
#include <vector>

// CHECK-DAG: {{^}}scale: {{.*}} makes 2 loads only once
[[gnu::noinline]] void scale(std::vector<unsigned char> &v) {
  for (size_t i = 0; i < v.size(); i++) v[i] = v[i] * 3 + 1;
}

// CHECK-DAG: {{^}}push: {{.*}} skips 1 check
[[gnu::noinline]] void push(std::vector<int> &v, const int *from, int n) {
  for (int i = 0; i < n; i++) v.push_back(from[i] * 3);
}

// MISS-NOT: {{^}}push_some:
[[gnu::noinline]] void push_some(std::vector<int> &v, const int *from, int n) {
  for (int i = 0; i < n; i++)
    if (from[i] & 1) v.push_back(from[i] * 3);
}

// CHECK-DAG: {{^}}checked: {{.*}} skips 3 check
[[gnu::noinline]] void checked(std::vector<int> &v, const std::vector<int> &from, int n) {
  for (int i = 0; i < n; i++) v.at(i) = from.at(2 * i) + from.at(2 * i + 1);
}

int main() {
  std::vector<int> from;
  for (int i = 0; i < 40; i++) from.push_back(i * 7);
  auto show = [](const auto &v) {
    for (int x : v) printf("%d ", x);
    printf("of %zu\n", v.capacity());
  };
  for (int room = 0; room < 24; room++) {
    std::vector<unsigned char> bytes(room, 5);
    scale(bytes), show(bytes);
    for (auto kernel : {push, push_some}) {
      std::vector<int> v(1);
      v.reserve(room);
      kernel(v, from.data(), 20), show(v);
    }
    for (int n : {19, 20, 21}) {
      std::vector<int> v(room);
      try {
        checked(v, from, n);
      } catch (const std::out_of_range &error) {
        puts(error.what());
      }
      show(v);
    }
  }
}
