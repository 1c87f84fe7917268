// Before a ThinLTO link `produce` is not yet split. Its store happens in resume(), not in the call. The check must fail.
// RUN: %clang -std=c++20 -O2 -flto=thin -S -emit-llvm %s -o - | FileCheck %s
// CHECK-LABEL: @main(
// CHECK: call {{.*}} @exit

#include <coroutine>
#include <cstdio>
#include <cstdlib>
struct Task {
  struct promise_type {
    Task get_return_object() { return {std::coroutine_handle<promise_type>::from_promise(*this)}; }
    std::suspend_always initial_suspend() noexcept { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
  std::coroutine_handle<promise_type> handle;
};
Task produce(int *out) { *out = 1000; co_return; }
int main() {
  int n;
  Task t = produce(&n);
  n = 3;
  t.handle.resume();
  if (n > 10) { puts("check failed"); exit(0); }
  printf("n is %d\n", n);
}
