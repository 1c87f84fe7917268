// The C++ library's accesses through iterators, characters and references are reported at the call.
// RUN: { %octalias check --format json %s -- -std=c++20 || true; } > %t.json
// RUN: %S/inputs/expect.py %s < %t.json
// RUN: grep -q '"via": "std::ranges::copy"' %t.json && grep -q '"via": "std::fill_n"' %t.json
#include <algorithm>
#include <array>
#include <iostream>
#include <list>
#include <numeric>
#include <span>
#include <string>
#include <vector>

int ranges(unsigned n) {
  int a[4];
  std::fill(a, a + 4, 0);                    // expect: safe
  std::fill(std::begin(a), std::end(a), 0);  // expect: safe
  std::fill(a, a + n % 5, 0);                // expect: safe
  std::fill(a, a + n % 6, 0);                // expect: may-overrun
  std::sort(a, a + 5);                       // expect: unsafe
  std::iota(a - 1, a + 3, 0);                // expect: unsafe
  std::reverse(a + 3, a + 1);                // expect: unsafe
  std::rotate(a, a + 5, a + 4);              // expect: unsafe
  std::fill_n(a, 4, 0);                      // expect: safe
  std::fill_n(a, -1, 0);                     // expect: safe
  std::fill_n(a + 1, 4, 0);                  // expect: unsafe
  std::vector<int> copy(a, a + 5);           // expect: unsafe
  std::span<int> view(a, 5);                 // expect: unsafe
  return std::accumulate(a, a + sizeof a, 0); // expect: unsafe
}

void outputs(std::list<int> &list, std::vector<int> &vector) {
  int four[4] = {}, five[5] = {}, nine[9];
  long longs[4];
  auto any = [](int x) { return x; };
  std::copy(five, five + 4, longs);                      // expect: safe
  std::copy(five, five + 5, longs);                      // expect: unsafe
  std::copy_n(five, 4, four);                            // expect: safe
  std::copy_n(five, 5, four);                            // expect: unsafe
  std::copy_backward(five, five + 4, four + 4);          // expect: safe
  std::copy_backward(five, five + 4, four + 3);          // expect: unsafe
  std::copy_if(five, five + 4, four, any);               // expect: safe
  std::copy_if(five, five + 5, four, any);               // expect: may-overrun
  std::transform(five, five + 5, four, nine, std::plus()); // expect: unsafe
  std::merge(four, four + 4, five, five + 5, nine);      // expect: safe
  std::merge(four, four + 4, five, five + 5, nine + 1);  // expect: unsafe
  std::equal(five, five + 5, four);                      // expect: may-overrun
  std::ranges::copy(five, five + 5, four);               // expect: unsafe
  std::ranges::copy(five, four);                         // expect: no-size
  std::copy(list.begin(), list.end(), four);             // expect: no-size
  std::copy(vector.begin(), vector.end(), four);         // expect: may-overrun
  std::copy(four, four + 4, vector.begin());             // expect: no-size
  std::copy(four, four + 4, std::back_inserter(vector)); // expect: safe
  std::fill(list.begin(), list.end(), 0);                // expect: safe
  std::fill_n(std::rbegin(four), 5, 0);                  // expect: no-size
}

static void clears(int *a, int n) { std::fill(a, a + n, 0); } // expect: unsafe
void caller() {
  int a[4];
  clears(a, 5);
}

void elements(std::vector<int> &vector) {
  int a[4] = {};
  std::array<int, 4> b = {};
  std::ranges::subrange<const int *>(a, a + 4); // expect: no access
  std::fill(b.begin(), b.end(), 0);       // expect: safe
  std::fill(b.begin(), b.begin() + 5, 0); // expect: unsafe
  std::swap(a[0], a[3]);                  // expect: safe
  std::swap(a[0], a[4]);                  // expect: unsafe
  std::swap(b[0], b[4]);                  // expect: unsafe
  vector.push_back(a[4]);                 // expect: unsafe
  std::iter_swap(a, a + 3);               // expect: safe
  std::iter_swap(a, a + 4);               // expect: unsafe
  std::distance(a + 4, a);                // expect: no access
  std::cin >> a[4];                       // expect: unsafe
}

void characters() {
  char open[4] = {'a', 'b', 'c', 'd'};
  std::string text(open, 4); // expect: safe
  text.append(open, 5);      // expect: unsafe
  text = open;               // expect: no-size
  text.copy(open, 5);        // expect: may-overrun
  std::char_traits<char>::copy(open, "abcd", 5); // expect: unsafe
  std::cout << open;         // expect: no-size
  std::cout.write(open, 5);  // expect: unsafe
  std::cin.read(open, 4);    // expect: safe
  std::cin.getline(open, 5); // expect: unsafe
}

struct Cell {
  int value;
  int any() { return value; }    // expect: no-size
  int proved() { return value; } // expect: safe
};

int references(Cell *cells, int n) {
  Cell four[4] = {};
  int a[4];
  std::for_each(a, a + n, [](int &x) {
    x = 0; // expect: not-safe
  });
  return cells[n].any() + four[n & 3].proved();
}
