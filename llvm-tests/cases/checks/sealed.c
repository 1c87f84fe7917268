// An index in an internal global has the range of all that is stored there, unless something else may write it.
// RUN: %clang -O2 -fsanitize=array-bounds -fsanitize-trap=array-bounds -S -emit-llvm %s -o - | FileCheck %s
// RUN: %clang -O2 -fsanitize=array-bounds -fsanitize-trap=array-bounds -flto -DMAIN %s -o %t -fuse-ld=lld \
// RUN:   -Wl,--load-pass-plugin=%plugin,--save-temps
// RUN: %opt -S %t.0.5.precodegen.bc | FileCheck %s --check-prefix=LINKED
#define RING(name, length, last)                                    \
  static struct { int head, items[length], end; } name;             \
  int name##_swap(int item) {                                       \
    int old = name.items[name.head];                                \
    name.items[name.head] = item;                                   \
    name.head = name.head == last ? 0 : name.head + 1;              \
    return old;                                                     \
  }

// CHECK-LABEL: @kept_swap(
// CHECK-NOT: call void @llvm.ubsantrap
RING(kept, 10, 9)

// CHECK-LABEL: @overshot_swap(
// CHECK: call void @llvm.ubsantrap
RING(overshot, 10, 10)

// CHECK-LABEL: @lent_swap(
// CHECK: call void @llvm.ubsantrap
RING(lent, 10, 9)
int *lend(void) { return lent.items; }

// CHECK-LABEL: @underrun_swap(
// CHECK: call void @llvm.ubsantrap
RING(underrun, 10, 9)
void unchecked(long i, int item) { ((int *)&underrun)[i & 7] = item; }

// CHECK-LABEL: @torn_swap(
// CHECK: call void @llvm.ubsantrap
RING(torn, 10, 9)
void tear(void) { ((char *)&torn)[1] = 1; }

// CHECK-LABEL: @beside_swap(
// CHECK-NOT: call void @llvm.ubsantrap
RING(beside, 10, 9)
void unchecked_beside(long i, int item) { ((int *)&beside)[1 + (i & 7)] = item; }

// CHECK-LABEL: @exported_next(
// CHECK: call void @llvm.ubsantrap
// LINKED: @exported_next(
// LINKED-NOT: call void @llvm.ubsantrap
unsigned turn;
int turns[10];
__attribute__((noinline)) int exported_next(void) {
  turn = turn == 9 ? 0 : turn + 1;
  return turns[turn]++;
}

#ifdef MAIN
int main(void) { return exported_next() + exported_next(); }
#endif
