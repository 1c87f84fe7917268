// Pragmas in C++: references, templates and `constexpr`.
// RUN: %octalias check --format json %s | %S/inputs/pragmas.py %s
int values[100];

int references() {
  int sum = 0, other = 0, &alias = other;
  for (int i = 0; i < 100; i++) sum += values[i];   // pragma: reduction(+:sum)
  for (int i = 0; i < 100; i++) alias += values[i]; // no pragma
  for (int &value : values) value = 0;              // pragma:
  return sum + other;
}

template <class T> T largest(T top) {
  for (int i = 0; i < 100; i++) if (values[i] > int(top)) top = values[i]; // no pragma
  return top;
}

template <class T> T total(T sum) {
  for (int i = 0; i < 100; i++) sum += values[i]; // pragma: reduction(+:sum)
  return sum;
}

constexpr int squares(int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) sum += i * i; // no pragma
  return sum;
}

int instances(int n) { return largest(0) + largest(0u) + total(0) + total(0u) + squares(n); }
