// The size that `resize` and `assign` give a vector.
// RUN: { %octalias check --format json %s || true; } | %S/inputs/expect.py %s
#include <vector>

void change(std::vector<int> &);

int resized(std::vector<int> &v, unsigned n) {
  v.resize(n + 1ul);
  int *p = v.data();
  int last = p[n];                 // expect: safe
  return last + p[n + 1ul];        // expect: not-safe
}

int assigned(unsigned i) {
  std::vector<long> v;
  v.assign(8, 1);
  long sum = v.data()[i % 8];      // expect: safe
  return sum + v.data()[i % 9];    // expect: not-safe
}

int changed(std::vector<int> &v) {
  v.resize(8);
  change(v);
  return v.data()[7];              // expect: not-safe
}

int thrown(std::vector<int> &v) {
  try {
    v.resize(8);
  } catch (...) {
  }
  return v.data()[7];              // expect: not-safe
}
