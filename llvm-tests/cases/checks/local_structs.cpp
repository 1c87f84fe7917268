// A callee that throws may leave a local struct half changed.
// RUN: %clang -O2 -S -emit-llvm %s -o - | FileCheck %s
#include <cstdlib>

struct Ring { unsigned at, turns; };
bool input() noexcept;
void may_throw();

// The index is out of range while `may_throw` runs.
[[gnu::noinline]] static void advance(Ring &ring) {
  ring.at++;
  may_throw();
  if (ring.at >= 10) ring.at = 0, ring.turns++;
}

// CHECK-LABEL: define {{.*}} @leaves(
// CHECK-NOT: @abort
// CHECK: {{^}}}
extern "C" void leaves(int *items) {
  Ring ring{};
  while (input()) {
    try { advance(ring); } catch (...) { return; }
    if (ring.at >= 10) abort();
    items[ring.at]++;
  }
}

// CHECK-LABEL: define {{.*}} @goes_on(
// CHECK: call void @abort
extern "C" void goes_on(int *items) {
  Ring ring{};
  while (input()) {
    try { advance(ring); } catch (...) {}
    if (ring.at >= 10) abort();
    items[ring.at]++;
  }
}
