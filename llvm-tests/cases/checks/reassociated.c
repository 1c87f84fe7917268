// LLVM reorders these sums and drops their `nsw`, so the checks have to go before it does.
// RUN: %clang -O2 -fsanitize=array-bounds -fsanitize-trap=array-bounds -S -emit-llvm %s -o - | FileCheck %s
// RUN: %clang -O2 -fsanitize=array-bounds -fsanitize-trap=array-bounds -fwrapv -S -emit-llvm %s -o - \
// RUN:   | FileCheck --check-prefix=WRAPS %s
int cells[100];

// CHECK-LABEL: define {{.*}}@padded(
// CHECK-NOT: call void @llvm.ubsantrap
// WRAPS-LABEL: define {{.*}}@padded(
// WRAPS: call void @llvm.ubsantrap
// WRAPS-LABEL: define {{.*}}@one_more_row(
int padded(int offset, int count, int padding) {
  if (offset < 0 || padding < 0 || offset + count + padding > 100) return 0;
  int sum = 0;
  for (int i = 0; i < count; i++) sum += cells[offset + i + padding];
  return sum;
}

// CHECK-LABEL: define {{.*}}@one_more_row(
// CHECK-NOT: call void @llvm.ubsantrap
int one_more_row(int width, int height) {
  if (width <= 0 || height <= 0 || width * height + width > 100) return 0;
  int sum = 0;
  for (int y = 0; y <= height; y++)
    for (int x = 0; x < width; x++) sum += cells[y * width + x];
  return sum;
}

// CHECK-LABEL: define {{.*}}@one_too_many(
// CHECK: call void @llvm.ubsantrap
int one_too_many(int offset, int count, int padding) {
  if (offset < 0 || padding < 0 || offset + count + padding > 101) return 0;
  int sum = 0;
  for (int i = 0; i < count; i++) sum += cells[offset + i + padding];
  return sum;
}
